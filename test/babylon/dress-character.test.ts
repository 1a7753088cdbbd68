import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { expect, test, vi } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { coatPieces, createOutfit } from "../../scenes/figure/outfit.js";
import { normalizeAll } from "../../src/cooking/points.js";
import { createCape, createSkirt, dressCharacter, loadCloth, saveCloth } from "../../src/index.js";
import { COSTUME_NAMES, layeredPieces, poseFigure, wearCostume } from "../support/costumes.js";
import { loadModel, modelTest } from "../support/models.js";
import { drawnPositions } from "../support/penetration.js";
import { addCloth, createScene, largestMove, pointOf } from "../support/scene.js";

/** Sprints a figure beside a twin with no cloth, and returns how far each authored vertex of its outfit got from the twin's. */
function sprint(step, [figure, mesh], [twin, twinMesh], frames = 60) {
  const strayed = new Float64Array(twinMesh.getTotalVertices());
  for (let frame = 1; frame <= frames; frame++) {
    for (const one of [figure, twin]) {
      poseFigure(one, "sprint", frame / 60);
      one.root.position.z += 4 / 60;
    }
    step();
    if (frame % 10) continue;
    const [now, skinned] = [mesh, twinMesh].map(drawnPositions);
    strayed.forEach((most, v) => (strayed[v] = Math.max(most, Vector3.Distance(pointOf(now, v), pointOf(skinned, v)))));
  }
  return strayed;
}

function inCoat(scene) {
  const figure = new Figure(scene);
  return [figure, createOutfit("coat", figure, coatPieces())];
}

const clothVertices = (cloths) => cloths.map((cloth) => cloth._attachment.binding.vertexUse.filter(Boolean).length);

test.each(COSTUME_NAMES)("%s: what hangs loose moves, and the rest is plain skin", (name) => {
  const { scene, step } = createScene();
  const [figure, twin] = [new Figure(scene), new Figure(scene)];
  const [{ mesh, loose, firm }, other] = [figure, twin].map((one) => wearCostume(one, name));
  const [body, rest] = [figure.body.geometry, mesh.getVerticesData("position").slice()];
  expect(dressCharacter(figure.root).map((cloth) => cloth.attachedNode.name)).toEqual(
    loose.length > 0 ? [/own bones/.test(name) ? figure.root.name : mesh.name] : [],
  );
  const strayed = sprint(step, [figure, mesh], [twin, other.mesh]);
  expect(figure.body.geometry).toBe(body);
  expect(Math.max(0, ...firm.flat().map((v) => strayed[v]))).toBeLessThan(1e-4);
  for (const piece of loose) {
    const low = Math.min(...piece.map((v) => rest[3 * v + 1]));
    for (const v of piece) if (rest[3 * v + 1] === low) expect(strayed[v]).toBeGreaterThan(0.02);
  }
});

test("a belt holds what lies under it", () => {
  const { scene, step } = createScene();
  const [figure, twin] = [new Figure(scene), new Figure(scene)];
  const [{ mesh }, other] = [figure, twin].map((one) => wearCostume(one, "belted tabard"));
  const rest = mesh.getVerticesData("position").slice();
  dressCharacter(figure.root);
  const strayed = sprint(step, [figure, mesh], [twin, other.mesh]);
  expect(Math.max(...strayed.filter((_, v) => rest[3 * v + 1] > 1.07))).toBeLessThan(1e-4);
});

test.each(["thick gown", "thick cloak on its own bones", "two-sided cape", "layered dress"])(
  "%s is simulated as one sheet",
  (name) => {
    const figure = new Figure(createScene().scene);
    const { mesh } = wearCostume(figure, name);
    // It keeps a cloth that it has, in place of bone cloth.
    if (/own bones/.test(name)) addCloth(mesh, { pin: "auto", character: figure.root });
    const { triangles, count } = dressCharacter(figure.root)[0]._attachment.cloth.sheet;
    const areas = { "thick gown": 1.8, "layered dress": 0.9 };
    const { area } = dressCharacter(figure.root)[0]._attachment.cloth.sheet;
    expect(area.reduce((sum, part) => sum + part) / (areas[name] ?? 0.77)).toBeCloseTo(1, 0.5);
    expect(triangles.length / 3).toBeLessThan(2 * count);
  },
);

test("layers that are separate meshes become one cloth, and keep their order", () => {
  const { scene, step } = createScene();
  const figure = new Figure(scene);
  const [skirt, petticoat] = layeredPieces().map((piece, i) => createOutfit(`layer ${i}`, figure, [piece]));
  expect(dressCharacter(figure.root).map((cloth) => cloth.attachedNode)).toEqual([figure.root]);
  const [above, under] = [skirt, petticoat].map((mesh) => mesh.getVerticesData("position").slice());
  const count = above.length / 3;
  const nearestTo = (v) =>
    Array.from({ length: under.length / 3 }, (_, u) => [
      Vector3.Distance(pointOf(above, v), pointOf(under, u)),
      u,
    ]).reduce((a, b) => (b[0] < a[0] ? b : a))[1];
  const beneath = Array.from({ length: count }, (_, v) => nearestTo(v));
  const sides = () => {
    const [outer, inner, normals] = [drawnPositions(skirt), drawnPositions(petticoat), petticoat.getNormalsData(true)];
    return beneath.map((u, v) =>
      Math.sign(Vector3.Dot(pointOf(outer, v).subtract(pointOf(inner, u)), pointOf(normals, u))),
    );
  };
  const before = sides();
  for (let frame = 0; frame < 90; frame++) {
    poseFigure(figure, "walk", frame / 60);
    step();
  }
  expect(sides().filter((side, v) => side !== before[v]).length / count).toBeLessThan(0.05);
});

test("layers that cannot ride on one another collide, and no others", () => {
  const { scene } = createScene();
  const collides = ["cape over a skirt", "layered dress", "coat", "belted tabard"].map((name) => {
    const figure = new Figure(scene);
    wearCostume(figure, name);
    return dressCharacter(figure.root)[0].selfCollision;
  });
  expect(collides).toEqual([true, false, false, false]);
});

test("the choice does not depend on the pose, the place or the scale", () => {
  const counts = [false, true].map((isMoved) => {
    const { scene, system } = createScene();
    const [figure] = inCoat(scene);
    if (isMoved) {
      figure.pose("jump", 0.2);
      figure.root.position.set(500, 30, -900);
      figure.root.rotation.y = 2;
      figure.root.scaling.set(-100, 100, 100);
      system.unitsPerMeter = 100;
    }
    return clothVertices(dressCharacter(figure.root));
  });
  expect(counts[1]).toEqual(counts[0]);
});

test("garments with no skin are found too, and a cape and a skirt stay two cloths", () => {
  const { scene } = createScene();
  const character = new Figure(scene).root;
  const garments = [createCape, createSkirt].map((create) => create("garment", { character }, scene));
  expect(dressCharacter(character, { fabric: "silk" }).map((cloth) => cloth.attachedNode)).toEqual(garments);
});

test('pin: "auto" makes the same cloth of one mesh, takes more pins, and gives way to part', () => {
  const { scene } = createScene();
  const [[figure], [other, mesh]] = [inCoat(scene), inCoat(scene)];
  const [whole] = dressCharacter(figure.root);
  const cloth = addCloth(mesh, { character: other.root, pin: "auto" });
  const pins = (one) => one._attachment.cloth.pinned.length;
  expect([cloth.stats.particles, pins(cloth)]).toEqual([whole.stats.particles, pins(whole)]);
  cloth.pin = ["auto", ({ y }) => y > 0.8];
  expect(cloth.stats.particles).toBe(whole.stats.particles);
  expect(pins(cloth)).toBeGreaterThan(2 * pins(whole));
  cloth.configure({ pin: "auto", part: ({ y }) => y < 0.7 });
  expect(cloth.stats.particles).toBeLessThan(0.7 * whole.stats.particles);
  cloth.configure({ pin: "top", part: "auto" });
  expect(cloth.stats.particles).toBeGreaterThan(whole.stats.particles);
});

test("saved settings bring back the same cloth", () => {
  const runs = [createScene(), createScene()].map((host) => ({
    ...host,
    worn: inCoat(host.scene),
    twin: inCoat(host.scene),
  }));
  dressCharacter(runs[0].worn[0].root, { fabric: "wool", pin: ["auto", ({ y }) => y > 0.9] });
  loadCloth(runs[1].worn[0].root, JSON.parse(JSON.stringify(saveCloth(runs[0].worn[0].root))));
  const [first, second] = runs.map(({ step, worn, twin }) => sprint(step, worn, twin, 20));
  expect(Math.max(...first)).toBeGreaterThan(0.05);
  expect(second).toEqual(first);
});

test("Babylon goes on skinning what is not cloth, and draws the same as the CPU would", () => {
  const runs = [true, false].map((onGpu) => {
    const { scene, step } = createScene();
    const [figure, mesh] = inCoat(scene);
    const rest = mesh.getVerticesData("position").slice();
    mesh.computeBonesUsingShaders = onGpu;
    dressCharacter(figure.root);
    for (let frame = 0; frame < 20; frame++) {
      poseFigure(figure, "sprint", frame / 60);
      step();
    }
    const written =
      mesh.getVerticesData("position").filter((value, i) => value !== Math.fround(rest[i])).length / rest.length;
    return {
      written,
      drawn: drawnPositions(mesh),
      normals: normalizeAll(Float32Array.from(mesh.getNormalsData(onGpu))),
    };
  });
  expect(runs[0].written).toBeLessThan(0.4);
  expect(runs[1].written).toBeGreaterThan(0.9);
  expect(largestMove(runs[0].drawn, runs[1].drawn)).toBeLessThan(1e-5);
  expect(largestMove(runs[0].normals, runs[1].normals)).toBeLessThan(1e-3);
});

test("a bake of an outfit leaves its firm parts on their skin", async () => {
  const { scene } = createScene();
  const [[figure, mesh], [twin, plain]] = [inCoat(scene), inCoat(scene)];
  for (const one of [figure, twin]) poseFigure(one, "sprint", 0.2);
  await dressCharacter(figure.root)[0].bake({ seconds: 0.1 });
  const bodice = (one) => drawnPositions(one).slice(0, 900);
  expect(largestMove(bodice(mesh), bodice(plain))).toBeLessThan(1e-4);
});

test("a second call adds nothing, and disposing gives the mesh back", () => {
  const { scene, system, step } = createScene();
  const [{ root }, mesh] = inCoat(scene);
  const { geometry } = mesh;
  const cloths = dressCharacter(root);
  step(5);
  expect(dressCharacter(root)).toEqual(cloths);
  cloths[0].dispose();
  expect([system.cloths.length, mesh.geometry, mesh.numBoneInfluencers]).toEqual([0, geometry, 4]);
});

test("a bare figure gets no cloth, and the call says so", () => {
  const log = vi.spyOn(Logger, "Log");
  const { root, body } = new Figure(createScene().scene);
  expect(dressCharacter(root)).toEqual([]);
  expect(log).toHaveBeenCalledWith(expect.stringMatching(/nothing hangs loose on "figure"/));
  expect(() => addCloth(body, { character: root, pin: "auto" })).toThrow(/finds nothing that hangs loose/);
});

test("bad input is refused, and leaves the character as it was", () => {
  const { scene, system } = createScene();
  const [{ root }, mesh] = inCoat(scene);
  createCape("cape", { character: root }, scene);
  const { geometry } = mesh;
  expect(() => dressCharacter(new TransformNode("empty", scene))).toThrow(/"empty" has no enabled mesh/);
  expect(() => dressCharacter(undefined)).toThrow(/character must be the node above/);
  expect(() => dressCharacter(root, { fabrik: "silk" })).toThrow(/Unknown option "fabrik"/);
  expect(() => dressCharacter(root, null)).toThrow(/options/);
  // It suits the coat, and not the cape that comes after it.
  expect(() => dressCharacter(root, { maxDistance: new Float32Array(mesh.getTotalVertices()).fill(1) })).toThrow(
    /"cape"/,
  );
  expect([system.cloths.length, mesh.geometry, mesh.behaviors]).toEqual([0, geometry, []]);
});

test("a cape and a skirt made in a crouch are those made at rest, and sit on the body", () => {
  const made = [false, true].map((isCrouching) => {
    const { scene, system } = createScene();
    const figure = new Figure(scene);
    if (isCrouching) figure.pose("jump", 0.15);
    const garments = [createCape, createSkirt].map((create) => create("garment", { character: figure.root }, scene));
    const shapes = garments.map((mesh) => mesh.getVerticesData("position").slice());
    const cloths = garments.map((mesh) => addCloth(mesh, { character: figure.root, pin: "top" }));
    figure.pose("walk", 0.3);
    scene.incrementRenderId();
    system.step(0);
    for (const cloth of cloths) cloth.reset();
    return [...shapes, ...garments.map(drawnPositions)];
  });
  made[0].forEach((points, i) => expect(largestMove(points, made[1][i])).toBeLessThan(1e-4));
});

for (const [file, expected] of [
  ["characters/kaykit-Knight.glb", ["Knight_Cape"]],
  ["characters/quaternius-Witch.gltf", ["Witch_Legs"]],
  ["characters/quaternius-Male_Ranger.glb", ["Male_Ranger_Body"]],
  ["characters/babylon-festival-player.glb", ["allplayer"]],
  ["characters/quaternius-ual/AnimationLibrary_Godot_Standard.gltf", []],
  ["characters/CesiumMan.glb", []],
  ["characters/quaternius-Horse.gltf", []],
  ["storage/Fox.glb", []],
]) {
  modelTest(`${file} gets cloth on ${expected.join() || "nothing"}`, async () => {
    const { meshes } = await loadModel(createScene().scene, file);
    expect(dressCharacter(meshes[0]).map((cloth) => cloth.attachedNode.name)).toEqual(expected);
  });
}
