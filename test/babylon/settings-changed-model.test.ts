// Settings that meet a model, or a game, other than the one that they were saved from.
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { describe, expect, test } from "vitest";
import { ClothCharacter, ClothComponent, loadCloth, saveCloth } from "../../src/index.js";
import { captureLog, createLopsided, createShip, createWearer } from "../support/saving.js";
import { createScene } from "../support/scene.js";

describe("after material slots are reordered", () => {
  function reordered(dress) {
    const [first, second] = [createScene().scene, createScene().scene];
    dress(createShip(first, ["hull", "sail"]));
    return { scene: second, saved: JSON.stringify(saveCloth(first)), ...createShip(second, ["sail", "hull"]) };
  }
  const asPart = ({ node }) => node.addBehavior(new ClothComponent({ pin: "top", part: { primitives: [1] } }));

  test("a part is found by its shape, or by its material, or is refused", () => {
    const { scene, saved, sail } = reordered(asPart);
    const load = () => loadCloth(scene, saved)[0];
    const first = load();
    first.dispose();
    sail.material.name = "canvas";
    expect([first.part, load().part]).toEqual([{ primitives: [0] }, { primitives: [0] }]);
    load().dispose();
    sail.bakeTransformIntoVertices(Matrix.Scaling(2, 1, 1));
    expect(load).toThrow(/no one primitive has the shape of primitive 1 or its material "sail"/);
    sail.material.name = "sail";
    expect(load().part).toEqual({ primitives: [0] });
  });

  test("cloth on one primitive stays on it, though the names have changed places", () => {
    const { scene, saved, sail } = reordered((ship) => ship.sail.addBehavior(new ClothComponent({ pin: "top" })));
    expect(loadCloth(scene, saved)[0].attachedNode).toBe(sail);
  });
});

describe("after an armature's scale is applied", () => {
  /** The same figure in the world, with this many of its own units to the metre. */
  function figure(units) {
    const { scene, system } = createScene();
    const wearer = createWearer(scene);
    for (const mesh of [wearer.body, wearer.cape]) mesh.bakeTransformIntoVertices(Matrix.Scaling(units, units, units));
    wearer.root.scaling.setAll(1 / units);
    return { scene, system, ...wearer };
  }
  function savedAt(units) {
    const { scene, system, root, spine, cape } = figure(units);
    cape.addBehavior(new ClothComponent({ pin: "top", character: root }));
    Object.assign(ClothCharacter.of(root).capsules[0], { radius: 0.2 * units, to: new Vector3(0, 0.3 * units, 0) });
    system.addCollider({ shape: "sphere", node: spine, radius: 0.1 * units });
    return saveCloth(scene);
  }

  test.each([100, 0.01, 2.54, 1])("shapes on its bones keep their size in the world, from %f units", (units) => {
    const saved = savedAt(units);
    const warnings = captureLog("Warn");
    const { scene, system, root } = figure(1);
    loadCloth(scene, saved);
    const [{ radius, to }] = ClothCharacter.of(root).capsules;
    const sizes = [radius, to.y, system._loop.obstacles.colliders[0].options.radius];
    expect(sizes).toEqual([0.2, 0.3, 0.1].map((size) => expect.closeTo(size, 3)));
    expect(warnings.some((text) => text.includes("scale has changed"))).toBe(units !== 1);
  });

  test("capsules that were saved with no span are refused or reported", () => {
    const [large, small] = [100, 0.01].map((units) =>
      JSON.stringify(savedAt(units), (key, value) => (key === "span" ? undefined : value)),
    );
    const warnings = captureLog("Warn");
    expect(() => loadCloth(figure(1).scene, large)).toThrow(/far larger.*the armature's scale has changed/);
    loadCloth(figure(1).scene, small);
    expect(warnings).toContainEqual(expect.stringMatching(/far smaller.*the armature's scale has changed/));
  });
});

describe("a name", () => {
  const SETTINGS = { cloths: [{ node: "cape", pin: "top" }] };

  test("that fits two meshes is reported, and is saved so that it does not", () => {
    const warnings = captureLog("Warn");
    const { scene } = createScene();
    const [oldest] = [0, 1].map(() => createLopsided(scene, "cape"));
    expect(loadCloth(scene, SETTINGS)[0].attachedNode).toBe(oldest);
    expect(loadCloth(scene, saveCloth(scene))[0].attachedNode).toBe(oldest);
    expect(warnings).toEqual([expect.stringMatching(/"cape", which fits 2 nodes/)]);
  });

  test.each(["Lining of cape", "old.cape"])("does not fit %s", (name) => {
    const { scene } = createScene();
    createLopsided(scene, name).parent = new TransformNode("hero", scene);
    expect(() => loadCloth(scene, SETTINGS)).toThrow(/"cape", which is not here/);
  });

  test("fits a clone", () => {
    const { root } = createWearer(createScene().scene);
    for (const twin of [root.clone("twin", null), root.instantiateHierarchy(null, { doNotInstantiate: true })])
      expect(loadCloth(twin, SETTINGS)[0].attachedNode.parent).toBe(twin);
  });
});

test("a whole scene's settings, loaded onto one node, leave what the game has set", () => {
  const [studio, game] = [createScene(), createScene()];
  createLopsided(studio.scene, "flag").addBehavior(new ClothComponent({ pin: "top" }));
  studio.system.wind.x = 3;
  game.system.wind.set(9, 0, 0);
  game.system.gravity.set(0, -20, 0);
  Object.assign(game.system, { frameBudget: 2, usePhysics: false, unitsPerMeter: 2 });
  const before = saveCloth(game.scene).scene;
  loadCloth(createLopsided(game.scene, "flag"), saveCloth(studio.scene));
  expect(saveCloth(game.scene).scene).toEqual(before);
});
