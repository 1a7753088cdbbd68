import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { OPTION_NAMES } from "../../src/babylon/options.js";
import { BONE_FIELDS } from "../../src/babylon/saving/bone-fields.js";
import { CLOTH_FIELDS, UNSAVED } from "../../src/babylon/saving/cloth-fields.js";
import { DESCRIPTION, readSettings } from "../../src/babylon/saving/format.js";
import { SCENE_FIELDS, SYSTEM_DEFAULTS } from "../../src/babylon/saving/scene-fields.js";
import { ClothCharacter, ClothComponent, ClothSystem, loadCloth, saveCloth } from "../../src/index.js";
import { FABRICS } from "../../src/simulation/fabrics.js";
import { MODES } from "../../src/simulation/settings.js";
import { captureLog, createLopsided, createPuppet, createShip, createWearer } from "../support/saving.js";
import { createGrid, createMesh, createScene, gridData, largestMove, worldPositions } from "../support/scene.js";

// Files that were saved with any version must load for ever, so these samples never change.
const TEXT = readFileSync("test/fixtures/settings-v1.json", "utf8");
const SAMPLE = JSON.parse(TEXT);
const SAMPLE_2 = JSON.parse(readFileSync("test/fixtures/settings-v2.json", "utf8"));
const schema = JSON.parse(readFileSync("schema/cloth-settings.schema.json", "utf8"));
const validate = new Ajv2020({ strict: false }).compile(schema);
const sorted = (names) => [...names].sort();

function sampleScene() {
  const made = createScene();
  return { ...made, ...createWearer(made.scene), flag: createMesh(made.scene, gridData(3), "drapeau é") };
}

describe("the format", () => {
  test("stores or knowingly refuses every option", () => {
    expect(sorted([...Object.keys(CLOTH_FIELDS), ...UNSAVED])).toEqual(sorted([...OPTION_NAMES, "capsules"]));
  });

  test("stores every setting of the system but who steps it, and knows their defaults", () => {
    const { scene, system } = createScene();
    const members = {
      ...Object.getOwnPropertyDescriptors(ClothSystem.prototype),
      ...Object.getOwnPropertyDescriptors(system),
    };
    const settable = Object.keys(members).filter(
      (name) => (members[name].set || members[name].writable) && typeof system[name] !== "function" && name[0] !== "_",
    );
    expect(sorted(settable)).toEqual(sorted([...Object.keys(SYSTEM_DEFAULTS), "autoStep", "scene", "workers"]));
    expect(saveCloth(scene).scene).toEqual({ ...SYSTEM_DEFAULTS, handedness: "left" });
  });

  test("has a schema with the same members and choices", () => {
    const { cloth, scene, preset } = schema.$defs;
    expect(sorted(Object.keys(cloth.properties))).toEqual(
      sorted([...Object.keys(CLOTH_FIELDS), "node", ...Object.keys(DESCRIPTION)]),
    );
    expect(sorted(Object.keys(schema.$defs.boneCloth.properties))).toEqual(
      sorted([...Object.keys(BONE_FIELDS), "node", "handedness"]),
    );
    expect(sorted(Object.keys(scene.properties))).toEqual(sorted(Object.keys(SCENE_FIELDS)));
    expect([cloth.properties.mode.enum, preset.enum]).toEqual([MODES, Object.keys(FABRICS)]);
    expect(sorted(Object.keys(cloth.properties.fabric.anyOf[1].properties))).toEqual(
      sorted(["preset", ...Object.keys(FABRICS.cotton)]),
    );
    for (const good of [SAMPLE, { version: 1, pin: "top" }])
      expect(validate(good), JSON.stringify(validate.errors)).toBe(true);
    for (const bad of [{ version: 3 }, { pins: "top" }, { cloths: [{ friction: -1 }] }, { cloths: [{ colour: 1 }] }]) {
      expect(validate(bad)).toBe(false);
    }
  });

  test("loads the sample of version 1, and saves it again unchanged", () => {
    const { scene, system, root, spine, step } = sampleScene();
    const [cape, flag] = loadCloth(scene, TEXT);
    step(2);
    expect([cape.error, flag.error]).toEqual([null, null]);
    expect([cape.mode, cape.character.name, cape.fabric.density]).toEqual(["inextensible", "hero", 0.4]);
    expect([cape.teleportDistance, flag.maxDistance[2], flag.pin[1].node]).toEqual([Infinity, Infinity, spine]);
    expect(ClothCharacter.of(root).capsules.map(({ toRadius }) => toRadius)).toEqual([0.12]);
    expect(system.wind.asArray()).toEqual([6, 0, 1]);
    // Saving adds the span of each bone that has a shape on it, which takes version 2.
    const resaved = () =>
      JSON.parse(JSON.stringify(saveCloth(scene), (key, value) => (key === "span" ? undefined : value)));
    expect(resaved()).toEqual({ ...SAMPLE, version: 2 });
    expect(loadCloth(scene, SAMPLE)).toEqual([cape, flag]);
    expect(resaved()).toEqual({ ...SAMPLE, version: 2 });
  });

  test("loads the sample of version 2, and saves it again unchanged", () => {
    const { scene, system, root, spine, flag: mesh, step } = sampleScene();
    const { sail } = createShip(scene, ["hull", "sail"]);
    createShip(scene, ["hull", "sail"], "Raft");
    createPuppet(scene);
    mesh.material = new StandardMaterial("flag", scene);
    const [cape, flag, ship] = loadCloth(scene, SAMPLE_2);
    step(2);
    expect(validate(SAMPLE_2), JSON.stringify(validate.errors)).toBe(true);
    expect(system.cloths.map(({ error }) => error)).toEqual([null, null, null, null]);
    expect([cape.pin, cape.shapeStiffness, flag.shapeStiffness[1], flag.reference]).toEqual(["auto", 0.3, 0.5, spine]);
    expect([flag.wind.z, flag.gravity.y, system._loop.winds.zones.length]).toEqual([2, 0.5, 2]);
    expect(ClothCharacter.of(root)._read().shapes[0].box).toEqual(SAMPLE_2.cloths[0].capsules[0].box);
    expect([ship.attachedNode, mesh.material.backFaceCulling]).toEqual([sail.parent, false]);
    // The material holds this one from here on.
    expect(saveCloth(scene).cloths).toEqual(SAMPLE_2.cloths.map((cloth) => ({ ...cloth, twoSided: undefined })));
    expect(saveCloth(scene).scene).toMatchObject(SAMPLE_2.scene);
    expect(saveCloth(scene).boneCloths).toEqual(SAMPLE_2.boneCloths);
  });

  test("is version 1 exactly when the schema of version 1 takes it", () => {
    const released = JSON.parse(readFileSync("test/fixtures/settings-v1.schema.json", "utf8"));
    const isVersion1 = new Ajv2020({ strict: false }).compile(released);
    const alone = (object) => Object.entries(object).map(([key, value]) => ({ [key]: value }));
    const files = [SAMPLE, SAMPLE_2].flatMap(({ scene, cloths, ...others }) => [
      ...alone(others).map((other) => ({ ...other, cloths: [] })),
      ...alone(scene).map((part) => ({ scene: part, cloths: [] })),
      ...cloths.flatMap(alone).map((cloth) => ({ cloths: [cloth] })),
    ]);
    for (const file of [
      ...files,
      { pin: [{ vertices: "auto" }] },
      { pin: ["auto", [1]] },
      { cloths: [{ node: "box" }] },
    ])
      expect(readSettings(file).version, JSON.stringify(file)).toBe(isVersion1({ ...file, version: 1 }) ? 1 : 2);

    // A member that is in neither the first schema nor the second sample needs a new version, with a sample of its own.
    const membersOf = (value) =>
      Object.entries(value).flatMap(([key, item]) =>
        item && typeof item === "object"
          ? [...(key === "properties" ? Object.keys(item) : []), ...membersOf(item)]
          : [],
      );
    const known = membersOf(released);
    const isSampled = (name) => JSON.stringify(SAMPLE_2).includes(`"${name}":`);
    expect(membersOf(schema).filter((name) => !known.includes(name) && !isSampled(name))).toEqual([]);
  });

  test("saves functions as what they give, and says what it cannot save", () => {
    const warnings = captureLog("Warn");
    const [first, second] = [createScene(), createScene()];
    const [mesh, twin] = [first, second].map(({ scene }) => createGrid(scene, 6));
    const options = {
      pin: (at) => at.y > 0.4 && at.x < 0,
      maxDistance: (at) => 0.6 - at.y,
      collisionFilter: () => true,
    };
    mesh.addBehavior(new ClothComponent(options));
    first.system.wind.set(1, 0, 4);
    const saved = saveCloth(first.scene);
    expect(saved.cloths[0].pin).toEqual([0, 1, 2]);
    expect(validate(saved)).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/collisionFilter is code, and is not saved/)]);
    loadCloth(second.scene, JSON.stringify(saved));
    [first, second].forEach(({ step }) => step(30));
    expect(largestMove(worldPositions(mesh), gridData(6).positions)).toBeGreaterThan(0.1);
    expect(worldPositions(twin)).toEqual(worldPositions(mesh));
  });
});

describe("settings as people save or type them", () => {
  const respell = (change) =>
    JSON.stringify(SAMPLE, (key, value) => (key === "positions" ? value : change(value, key)));
  const renameKeys = (rename) =>
    respell((value) =>
      value?.constructor === Object
        ? Object.fromEntries(
            Object.entries(value).map(([key, item]) => [key === "positions" ? key : rename(key), item]),
          )
        : value,
    );
  const WORDS = ["mode", "preset", "fabric", "shape", "pin", "backstop", "source", "part", "handedness"];
  test.each(
    Object.entries({
      "a byte-order mark": Buffer.from(`\ufeff${TEXT}`),
      "a byte-order mark in text": `\ufeff${TEXT}`,
      "UTF-16": Buffer.from(`\ufeff${TEXT}`, "utf16le"),
      "big-endian UTF-16": Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16(),
      "UTF-16 without a mark": Buffer.from(TEXT, "utf16le"),
      CRLF: TEXT.replaceAll("\n", "\r\n"),
      "upper-case keys": renameKeys((key) => key.toUpperCase()),
      "snake-case keys": renameKeys((key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)),
      "upper-case words": respell((value, key) =>
        WORDS.includes(key) && value.toUpperCase ? ` ${value.toUpperCase()} ` : value,
      ),
      "numbers as strings": respell((value) => (typeof value === "number" ? String(value) : value)),
      "booleans as strings": respell((value) => (value === true ? "True" : value === false ? "FALSE" : value)),
      "booleans as 0 and 1": respell((value) => (typeof value === "boolean" ? Number(value) : value)),
      "vectors as text": respell((value, key) => (["wind", "from", "size"].includes(key) ? value.join(", ") : value)),
    }),
  )("load the same with %s", (_, source) => expect(readSettings(source)).toEqual(SAMPLE));

  test.each([
    ["", /is empty/],
    [TEXT.slice(0, 500), /ends too soon/],
    [TEXT.replace('"gusts": 0.5,', '"gusts": 0.5,,'), /not valid JSON: line 5 has a comma too many/],
    [TEXT.replace('"gusts": 0.5,', '"gusts": 0.5'), /not valid JSON: on line 6/],
    [`// "Tuned" on Monday\n${TEXT}`, /line 1 has a comment/],
    [TEXT.replace("hero", "hero's #1").replace('"Infinity"', "Infinity"), /line 31 has Infinity or NaN/],
    [TEXT.replace("false", "False"), /line 9 has a word of Python/],
    [TEXT.replaceAll('"', "“"), /straight double quotes/],
    ["<!doctype html>", /does not start with a brace/],
    [Buffer.from(TEXT, "latin1"), /Save the file as UTF-8/],
    [Buffer.from("glTF\x02\0\0\0"), /a model or a scene/],
    [new Uint8Array(33 * 2 ** 20), /33 MB, and settings can be at most 32 MB/],
    ['{"version": 3, "garments": []}', /version 3, and this babylon-cloth reads up to 2. Update it/],
    [
      TEXT.replace('"friction": 0.3', '"friction": "0,3"'),
      /"drapeau é": friction must be a number with a decimal point/,
    ],
    [TEXT.replace('"friction": 0.3', '"friction": -1'), /friction must be a number from 0/],
    [TEXT.replace('"friction": 0.3', '"fiction": 0.3'), /Unknown setting "fiction"/],
    [TEXT.replace('"wool"', '"velvet"'), /must be one of "silk"/],
    [TEXT.replace('"drapeau é"', '"banner"'), /names the node "banner", which is not here/],
    [TEXT.replace('"drapeau é"', '"cape"'), /list it twice/],
    [TEXT.replace('"vertices": [6]', '"vertices": [9]'), /index 9, which is out of range/],
    [TEXT.replace("AYD/fw", "AYD"), /positions is damaged/],
    [TEXT.replace('"radius": 0.2 }', '"radius": -1 }'), /cylinder collider's radius/],
    [TEXT.replace('"backstop": 0.25', '"backstop": { "source": "uv5" }'), /"uv5", which the mesh lacks/],
  ])("are refused with the cause, and change nothing: %#", (source, message) => {
    const { scene, system, cape, flag, step } = sampleScene();
    cape.addBehavior(new ClothComponent({ pin: "top", fabric: "silk" }));
    step(3);
    const before = saveCloth(scene);
    expect(() => loadCloth(scene, source)).toThrow(message);
    expect(saveCloth(scene)).toEqual(before);
    expect([system.cloths.length, flag.behaviors.length]).toEqual([1, 0]);
  });

  const MEGA = 2 ** 20;
  test.each([
    ["32 levels of nesting", () => `{"pin":${"[".repeat(15 * MEGA)}${"]".repeat(15 * MEGA)}}`],
    ["32 levels of nesting", () => `{"pin":"${"[".repeat(MEGA)}"}`],
    ["500,000 objects and lists", () => `{"cloths":[${"{},".repeat(10 * MEGA)}{}]}`],
    ["4,000,000 values", () => `{"pin":[${"0,".repeat(15 * MEGA)}0]}`],
    ["200 members in one object", () => `{${'"a":1,'.repeat(MEGA)}"a":1}`],
  ])("are refused before they are parsed, with more than %s", (limit, text) => {
    expect(() => readSettings(text())).toThrow(`more than ${limit}`);
  });

  test("are read or refused in plain words, whatever one value is replaced by", () => {
    const paths = (value, path) => [
      path,
      ...(typeof value === "object" ? Object.keys(value).flatMap((key) => paths(value[key], [...path, key])) : []),
    ];
    const junk = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom("top", "auto", "1", "[", {}, [[]], { toString: 1 }),
    );
    const property = fc.property(fc.constantFrom(...paths(SAMPLE, []).slice(1)), junk, (path, value) => {
      const changed = structuredClone(SAMPLE);
      path.slice(0, -1).reduce((at, key) => at[key], changed)[path.at(-1)] = value;
      let clean;
      try {
        clean = readSettings(JSON.stringify(changed));
      } catch (error) {
        return void expect([error.constructor, error.cause?.constructor ?? Error]).toEqual([Error, Error]);
      }
      expect(readSettings(JSON.stringify(clean))).toEqual(clean);
    });
    fc.assert(property, { seed: 7, numRuns: 1500 });
  });
});

describe("painted data", () => {
  function paintedSettings() {
    const { scene } = createScene();
    const mesh = createLopsided(scene, "cloth");
    mesh.addBehavior(new ClothComponent({ pin: [0, 1], maxDistance: (_, v) => v + 1 }));
    return { saved: saveCloth(mesh), positions: createLopsided(scene, "twin").getVerticesData("position") };
  }

  test("is refused on another mesh", () => {
    const { saved } = paintedSettings();
    const { scene } = createScene();
    expect(() => loadCloth(createGrid(scene, 6), saved)).toThrow(
      /painted on a mesh of 49 vertices, and this one has 36/,
    );
    expect(() => loadCloth(createGrid(scene, 7), saved)).toThrow(/painted on a mesh of another shape/);
  });

  test("keeps its side on a symmetric mesh whose vertices are in mirrored order", () => {
    const { scene } = createScene();
    const mesh = createGrid(scene, 5);
    mesh.addBehavior(new ClothComponent({ pin: [0, 1] }));
    const { positions, indices } = gridData(5);
    const reversed = createMesh(scene, { positions: positions.map((x, i) => (i % 3 ? x : -x)), indices });
    expect(loadCloth(reversed, saveCloth(mesh))[0].pin).toEqual([3, 4]);
  });

  test("follows its vertices when an exporter reorders, splits, scales or mirrors them", () => {
    const { saved, positions } = paintedSettings();
    const { scene } = createScene();
    const { indices } = gridData(7);
    const triangles = Array.from({ length: indices.length / 3 }, (_, t) => indices.slice(3 * t, 3 * t + 3));
    const shuffled = fc.shuffledSubarray(triangles, { minLength: triangles.length });
    const property = fc.property(shuffled, fc.constantFrom(1, -1), fc.constantFrom(1, 2.5), (order, mirror, scale) => {
      const corners = order.flat();
      const moved = corners.flatMap((v) => [mirror, 1, 1].map((sign, k) => sign * scale * positions[3 * v + k]));
      const mesh = createMesh(scene, { positions: moved, indices: [...corners.keys()] });
      const [cloth] = loadCloth(mesh, saved);
      expect(cloth.maxDistance).toEqual(corners.map((v) => v + 1));
      expect(cloth.pin).toEqual([...corners.keys()].filter((corner) => corners[corner] < 2));
      mesh.dispose();
    });
    fc.assert(property, { seed: 7, numRuns: 12 });
  });
});
