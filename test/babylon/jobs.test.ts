import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateTorus } from "@babylonjs/core/Meshes/Builders/torusBuilder.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { coatPieces, createOutfit } from "../../scenes/figure/outfit.js";
import { ClothComponent, createCape, dressCharacter, dressCharacterAsync } from "../../src/index.js";
import { addCloth, createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";
import { stubWorkers } from "../support/worker.js";

/** A scene, with or without workers. `jobs` lists what they were asked to do. */
async function setUp(withWorkers) {
  const host = createScene();
  const { workers, jobs, tick, start } = withWorkers ? stubWorkers() : {};
  if (withWorkers) {
    await start(host.system);
    const timer = setInterval(tick);
    onTestFinished(() => clearInterval(timer));
  }
  return { ...host, workers, jobs };
}

function createWearer(scene) {
  const { root } = new Figure(scene);
  const cape = createCape("cape", { character: root, columns: 9, rows: 11 }, scene);
  return { root, cape, cloth: new ClothComponent({ pin: "top", character: root }) };
}

test("a garment that is cooked in a worker moves as one that is attached at once", async () => {
  const results = [];
  for (const how of ["in a worker", "over frames", "at once"]) {
    const { scene, jobs, step } = await setUp(how === "in a worker");
    const { cape, cloth } = createWearer(scene);
    if (how === "at once") cape.addBehavior(cloth, true);
    else await cloth.attachAsync(cape);
    if (jobs) expect(jobs).toEqual(["cookDesign"]);
    step(20);
    results.push(worldPositions(cape));
    scene.dispose();
  }
  expect(results[0]).toEqual(results[2]);
  expect(results[1]).toEqual(results[2]);
});

test("a character is dressed in a worker while frames go on, as it would be at once, and only once", async () => {
  const results = [];
  for (const withWorkers of [true, false]) {
    const { scene, jobs, render, step } = await setUp(withWorkers);
    const figure = new Figure(scene);
    const coat = createOutfit("coat", figure, coatPieces());
    if (withWorkers) {
      const timer = setInterval(() => render(1, 0));
      const [first, second] = await Promise.all([0, 1].map(() => dressCharacterAsync(figure.root)));
      clearInterval(timer);
      expect([first.length, first[0] === second[0]]).toEqual([1, true]);
      expect(jobs).toEqual(["findLoosePartsAndChains", "cookDesign", "fitParts"]);
    } else dressCharacter(figure.root);
    step(20);
    results.push(worldPositions(coat));
    scene.dispose();
  }
  expect(largestMove(results[0], results[1])).toBeLessThan(1e-3);
});

test("attachAsync() names a fault, stops if it is disposed, and outlives a worker", async () => {
  const { scene, system, workers } = await setUp(true);
  const mesh = createGrid(scene, 5);
  await expect(new ClothComponent({ pin: [99] }).attachAsync(mesh)).rejects.toThrow(/Cloth on "cloth".*99/);
  const [cancelled, cloth] = [new ClothComponent(), new ClothComponent()];
  const attaching = cancelled.attachAsync(mesh);
  cancelled.dispose();
  await expect(attaching).rejects.toThrow(/disposed before/);
  expect([mesh.behaviors, system.cloths]).toEqual([[], []]);
  workers[1].postMessage = () => setTimeout(() => (system.workers = 0));
  await cloth.attachAsync(mesh);
  expect(cloth.stats.particles).toBe(25);
  expect(workers.filter(({ running }) => running)).toEqual([]);
});

function tablecloth({ scene, system }) {
  const mesh = createGrid(scene, 9);
  mesh.rotation.x = Math.PI / 2;
  mesh.position.set(100, 0.3, 0);
  const ring = CreateTorus("ring", { diameter: 0.4, thickness: 0.2, tessellation: 8 }, scene);
  ring.position.x = 100;
  system.addCollider({ shape: "mesh", mesh: ring });
  system.addCollider({ shape: "plane", point: new Vector3(0, -0.15, 0) });
  return { mesh, cloth: addCloth(mesh) };
}

function wornCape({ scene }) {
  const { cape, cloth } = createWearer(scene);
  cape.addBehavior(cloth, true);
  return { mesh: cape, cloth };
}

test.each([tablecloth, wornCape])("a drape in a worker ends as one in this thread: %o", async (create) => {
  const results = [];
  for (const withWorkers of [true, false]) {
    const host = await setUp(withWorkers);
    const { mesh, cloth } = create(host);
    const [before, onProgress] = [worldPositions(mesh), vi.fn()];
    const { iterations } = await cloth.drape({ maxIterations: 40, onProgress });
    expect(host.jobs).toEqual(withWorkers ? ["drape"] : undefined);
    expect(onProgress).toHaveBeenLastCalledWith(1);
    expect(largestMove(before, worldPositions(mesh))).toBeGreaterThan(0.05);
    results.push({ iterations, positions: worldPositions(mesh) });
  }
  expect(results[0].iterations).toBe(results[1].iterations);
  expect(largestMove(results[0].positions, results[1].positions)).toBeLessThan(1e-3);
});

test("a drape in a worker can be cancelled, and tells why it failed", async () => {
  const { scene, workers } = await setUp(true);
  const cloth = addCloth(createGrid(scene, 5));
  const control = new AbortController();
  const draping = cloth.drape({ signal: control.signal, onProgress: () => control.abort(new Error("enough")) });
  await expect(draping).rejects.toThrow("enough");
  expect(workers.map(({ running }) => running)).toEqual([true, false]);
  await expect(cloth.drape()).rejects.toThrow(/nothing to hold the cloth up/);
});

test("a bake in a worker records what one in this thread does, and outlives its worker", async () => {
  const results = [];
  for (const how of ["here", "in a worker", "in one that ends"]) {
    const { scene, system, jobs, workers } = await setUp(how !== "here");
    const mesh = createGrid(scene, 6);
    const cloth = addCloth(mesh, { pin: "top" });
    system.addCollider({ shape: "sphere", center: new Vector3(0, -0.3, 0.5), radius: 0.2 });
    const onStep = (time) => {
      mesh.position.z = Math.max(time, 0);
      if (how === "in one that ends" && time > 0.3) system.workers = 0;
    };
    const { animationGroup } = await cloth.bake({ seconds: 0.5, warmUp: 0, onStep });
    animationGroup.start().goToFrame(animationGroup.to);
    results.push(mesh.getPositionData(false, true));
    if (jobs) expect([jobs.length > 15, workers[1].running]).toEqual([true, false]);
  }
  expect(largestMove(results[0], createGrid(createScene().scene, 6).getVerticesData("position"))).toBeGreaterThan(0.1);
  expect(largestMove(results[0], results[1])).toBeLessThan(0.02);
  expect(largestMove(results[0], results[2])).toBeLessThan(0.06);
});
