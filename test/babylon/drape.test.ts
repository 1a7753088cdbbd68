import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { expect, test } from "vitest";
import { clearance, distortion, separation } from "../../scenes/drapes.js";
import { Figure } from "../../scenes/figure/figure.js";
import { createCape, createSkirt } from "../../src/index.js";
import { MODES } from "../../src/simulation/settings.js";
import { normalAgreement, snapshot } from "../support/drawn.js";
import { loadModel, modelTest } from "../support/models.js";
import { deepInside } from "../support/penetration.js";
import { enablePhysics } from "../support/physics.js";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

const heights = (mesh) => worldPositions(mesh).filter((_, i) => i % 3 === 1);

/** A level sheet that is held by one edge. */
function createAwning(options = {}) {
  const host = createScene();
  const mesh = createGrid(host.scene, 10);
  mesh.rotation.x = Math.PI / 2;
  const cloth = addCloth(mesh, { pin: Array.from({ length: 10 }, (_, i) => i), ...options });
  return { ...host, mesh, cloth };
}

test.each([
  ["BOX", 1],
  ["CONVEX_HULL", 1],
  ["MESH", 100],
])("a tablecloth is laid on a Havok %s before any frame, at %i units a metre", async (shape, units) => {
  const host = createScene();
  host.system.unitsPerMeter = units;
  await enablePhysics(host, "havok");
  const table = CreateBox("table", { width: 0.6 * units, height: 0.04 * units, depth: 0.5 * units }, host.scene);
  table.position.y = 0.7 * units;
  new PhysicsAggregate(table, PhysicsShapeType[shape], { mass: 0 }, host.scene);
  const mesh = CreateGround("cloth", { width: units, height: units, subdivisions: 20 }, host.scene);
  mesh.position.y = units;
  const inMetres = () => worldPositions(mesh).map((value) => value / units);
  const solids = [[{ kind: "box", halfX: 0.3, halfY: 0.02, halfZ: 0.25 }, [0, 0.7, 0]]];
  const scene = { positions: inMetres(), indices: mesh.getIndices(), solids };

  expect((await addCloth(mesh).drape()).converged).toBe(true);
  const draped = inMetres();
  expect(distortion(scene, draped).edge).toBeLessThan(0.005);
  expect(clearance(scene, draped)).toBeGreaterThan(0);
  expect(draped[3 * 220 + 1]).toBeLessThan(0.74);
  expect(Math.min(...heights(mesh)) / units).toBeLessThan(0.55);
  host.step(60);
  expect(separation(draped, inMetres()).mean).toBeLessThan(0.025);
});

test.each(MODES)("the %s mode goes on from a drape with no jump", async (mode) => {
  const { cloth, mesh, step } = createAwning({ mode });
  await cloth.drape();
  const draped = worldPositions(mesh);
  expect(Math.min(...heights(mesh))).toBeCloseTo(-1, 1.7);
  for (let frame = 0; frame < 30; frame++) {
    step();
    expect(largestMove(draped, worldPositions(mesh))).toBeLessThan(0.01);
  }
});

test("a frozen drape stays as a plain mesh", async () => {
  const { cloth, mesh, system, render } = createAwning();
  await cloth.drape({ freeze: true });
  const draped = worldPositions(mesh);
  system.wind.set(5, 0, 5);
  render(5);
  expect([system.cloths.length, mesh.behaviors.length]).toEqual([0, 0]);
  expect(worldPositions(mesh)).toEqual(draped);
  expect(mesh.getBoundingInfo().boundingBox.minimumWorld.y).toBeLessThan(-0.99);
  expect(Math.min(...normalAgreement(mesh))).toBeGreaterThan(0.99);
});

test("an added pin draws a curtain aside", async () => {
  const { scene, step } = createScene();
  const mesh = createGrid(scene, 15);
  const cloth = addCloth(mesh, { pin: "top" });
  const tie = new Vector3(0, -0.2, 0.1);
  cloth.addPin([15 * 14 + 14]).moveTo(tie);
  await cloth.drape({ shear: true });
  for (const frames of [0, 30]) {
    step(frames);
    expect(Vector3.Distance(pointOf(worldPositions(mesh), 224), tie)).toBeLessThan(1e-4);
  }
});

test.each([createSkirt, createCape].map((create) => [create.name, create]))(
  "%s drapes round its wearer",
  async (_, create) => {
    const { scene, step } = createScene();
    const figure = new Figure(scene);
    const mesh = create("garment", { character: figure.root }, scene);
    // A drape is the fabric's own, and knows nothing of `shapeStiffness`.
    const { converged } = await addCloth(mesh, { pin: "top", character: figure.root, shapeStiffness: 0 }).drape({
      shear: true,
    });
    const draped = worldPositions(mesh);
    const isInside = deepInside([figure.body], 0.005);
    expect(converged).toBe(true);
    expect(draped.filter((_, i) => i % 3 === 0 && isInside([...draped.subarray(i, i + 3)]))).toHaveLength(0);
    step(60);
    expect(separation(draped, worldPositions(mesh)).mean).toBeLessThan(0.015);
  },
);

test("cloth whose mesh moved while it was draped hangs from its pins' new place", async () => {
  const { cloth, mesh, render } = createAwning();
  const onProgress = (fraction) => {
    mesh.position.x = 3;
    if (fraction < 1) render();
  };
  await cloth.drape({ onProgress });
  const draped = worldPositions(mesh);
  expect(pointOf(draped, 99).x).toBeCloseTo(3.5, 1);
  render(20);
  expect(largestMove(draped, worldPositions(mesh))).toBeLessThan(0.01);
});

test("progress rises to 1, and the page gets turns", async () => {
  const { scene } = createScene();
  const cloth = addCloth(createGrid(scene, 31), { pin: [0, 30] });
  const reports = [];
  let heard = -1;
  setTimeout(() => (heard = reports.at(-1)));
  await cloth.drape({ onProgress: (fraction) => reports.push(fraction) });
  expect(reports).toEqual([...new Set(reports)].sort((a, b) => a - b));
  expect([reports[0], reports.at(-1), reports.length > 5]).toEqual([0, 1, true]);
  expect(heard >= 0 && heard < 1).toBe(true);
});

test("a cancelled drape leaves the cloth to go on, bit for bit, as if it had never run", async () => {
  const [twin, { cloth, mesh, step }] = [createAwning(), createAwning()];
  for (const run of [step, twin.step]) run(10);
  const before = snapshot(mesh);
  const controller = new AbortController();
  const onProgress = (fraction) => fraction > 0.1 && controller.abort();
  await expect(cloth.drape({ freeze: true, signal: controller.signal, onProgress })).rejects.toThrow(/abort/);
  expect(snapshot(mesh)).toEqual(before);
  for (const run of [step, twin.step]) run(10);
  expect(worldPositions(mesh)).toEqual(worldPositions(twin.mesh));
});

test("a second drape or a bake is refused, and a cloth that is removed meanwhile gives its mesh back", async () => {
  const { cloth, mesh } = createAwning();
  const made = worldPositions(mesh);
  const refusals = [];
  const onProgress = () => {
    refusals.push(...[cloth.drape(), cloth.bake({ seconds: 1 })].map((task) => task.catch(({ message }) => message)));
    cloth.dispose();
  };
  await expect(cloth.drape({ onProgress })).rejects.toThrow(/removed/);
  expect(await Promise.all(refusals)).toEqual([expect.stringMatching(/Await/), expect.stringMatching(/Await/)]);
  expect(largestMove(made, worldPositions(mesh))).toBeLessThan(1e-6);
});

test("a bake starts from the drape", async () => {
  const { cloth, mesh } = createAwning();
  await cloth.drape();
  const draped = worldPositions(mesh);
  await cloth.bake({ seconds: 0.2 });
  expect(largestMove(draped, worldPositions(mesh))).toBeLessThan(0.005);
});

test("an ornament stays rigid, and its node goes with it", async () => {
  const { scene } = createScene();
  const mesh = createGrid(scene, 11);
  mesh.rotation.x = Math.PI / 2;
  const vertices = [78, 79, 80, 89, 90, 91, 100, 101, 102];
  const node = new TransformNode("badge", scene);
  const made = worldPositions(mesh);
  node.position.copyFrom(pointOf(made, 90));
  const { converged } = await addCloth(mesh, { pin: [0, 5], ornaments: [{ vertices, node, mass: 0.05 }] }).drape();
  const draped = worldPositions(mesh);
  const spans = (points) => vertices.map((v) => Vector3.Distance(pointOf(points, v), pointOf(points, 78)));
  expect(converged).toBe(true);
  expect(largestMove(spans(draped), spans(made))).toBeLessThan(5e-4);
  expect(node.position.y).toBeLessThan(-0.5);
  expect(Vector3.Distance(node.position, pointOf(draped, 90))).toBeLessThan(1e-3);
});

modelTest("a knight's cape is draped, and stays", async () => {
  const { scene, step } = createScene();
  const { meshes } = await loadModel(scene, "characters/kaykit-Knight.glb");
  const cape = scene.getMeshByName("Knight_Cape");
  const { converged } = await addCloth(cape, { pin: "top", character: meshes[0] }).drape({ shear: true });
  const draped = worldPositions(cape);
  step(60);
  expect(converged).toBe(true);
  expect(separation(draped, worldPositions(cape)).mean).toBeLessThan(0.015);
});
