import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { stepInWorker } from "../../scenes/wardrobe/in-worker.js";
import { loadOutfit } from "../../scenes/wardrobe/load.js";
import { OUTFITS, clipOf } from "../../scenes/wardrobe/outfits.js";
import { createScorer, faultsOf } from "../../scenes/wardrobe/score.js";
import { ClothCharacter, ClothSystem, createSkirt } from "../../src/index.js";
import { modelTest } from "../support/models.js";
import { collarGap, createRunner } from "../support/runner.js";
import { addCloth, createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";
import { centreOf } from "../support/simulation.js";
import { stubWorkers } from "../support/worker.js";

const threadOf = (cloth) => cloth._attachment.handover.destination?.thread;

async function inWorker(settings = {}, count = 1) {
  const stub = stubWorkers();
  const pace = { period: 1, frame: 0 };
  const runner = createRunner({ ...settings, afterFrame: () => ++pace.frame % pace.period === 0 && stub.tick() });
  await stub.start(runner.system, count);
  return { ...runner, ...stub, pace };
}

function spyOnWarnings() {
  const warn = vi.spyOn(Logger, "Warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.filter(([text]) => /worker/.test(text));
}

test.each([1, 4])(
  "with a result in every %d frames, pins do not trail at 10 m/s, and nothing queues",
  async (period) => {
    const [runner, twin] = [await inWorker({ speed: 10 }), createRunner({ speed: 10 })];
    runner.pace.period = period;
    const substep = vi.spyOn(runner.cloth._attachment.cloth, "substep");
    for (let frame = 0; frame < 120; frame++) {
      if (frame === 40) substep.mockClear();
      for (const each of [runner, twin]) each.run();
      expect(collarGap(runner, twin)).toBeLessThan(1e-4);
      expect(runner.workers[0].inbox.length).toBeLessThan(2);
    }
    expect(substep).not.toHaveBeenCalled();
    expect(largestMove(centreOf(runner.positions()), centreOf(twin.positions()))).toBeLessThan(0.15);
  },
);

modelTest("a skirt from a worker is within the wardrobe's limits in a sprint", async () => {
  const { start, tick } = stubWorkers();
  const { skirt } = OUTFITS;
  const clip = clipOf(skirt, "Sprint_Loop");
  const dressed = await loadOutfit(skirt);
  onTestFinished(dressed.dispose);
  await start(ClothSystem.of(dressed.scene));
  const score = createScorer(dressed)(clip, stepInWorker(dressed, tick));
  expect(threadOf(dressed.cloth)).toBeDefined();
  expect(faultsOf(score, skirt, clip), JSON.stringify(score)).toEqual([]);
});

test("a change to a capsule reaches the worker", async () => {
  const { figure, cloth, run, positions } = await inWorker({ speed: 0, options: { maxDistance: null } });
  const bone = figure.root;
  const end = new Vector3(0, 0.7, 0);
  const capsule = ClothCharacter.of(bone).addCapsule({ bone, from: end, to: end.scale(1.1), radius: 0.01 });
  run(60);
  const before = centreOf(positions())[2];
  for (; capsule.radius < 0.5; run()) capsule.toRadius = capsule.radius += 0.012;
  expect(threadOf(cloth)).toBeDefined();
  expect(centreOf(positions())[2]).toBeLessThan(before - 0.08);
});

test("a worker that cannot keep up is given fewer substeps, and gets them back", async () => {
  const { cloth, cost, run } = await inWorker({ options: { substeps: 10 } });
  const substepsAt = (milliseconds, frames) => ((cost.milliseconds = milliseconds), run(frames), cloth.stats.substeps);
  expect([substepsAt(0, 20), substepsAt(30, 30), substepsAt(0, 150)]).toEqual([10, 3, 10]);
});

test("a character's garments share a worker, and other cloth goes to the next", async () => {
  const { scene, figure, cloth, system, run } = await inWorker({ speed: 0 }, 2);
  const skirt = addCloth(createSkirt("skirt", { character: figure.root }, scene), {
    pin: "top",
    character: figure.root,
  });
  const flags = [0, 1].map(() => addCloth(createGrid(scene, 5), { pin: "top", clothCollision: true }));
  system.wind.set(3, 0, 0);
  run(15);
  const threads = [cloth, skirt, ...flags].map(threadOf);
  expect(threads.every(Boolean)).toBe(true);
  expect(threads.map((thread) => threads.indexOf(thread))).toEqual([0, 0, 2, 2]);
});

test("cloth in a worker meets obstacles as they come and go, and takes impulses and a reset", async () => {
  const { tick, start } = stubWorkers();
  const { scene, system, render } = createScene();
  scene.onAfterRenderObservable.add(tick);
  system.levelOfDetail = false;
  await start(system);
  const mesh = createGrid(scene, 8);
  mesh.rotation.x = Math.PI / 2;
  const cloth = addCloth(mesh);
  const heightAfter = (frames) => (render(frames), centreOf(worldPositions(mesh))[1]);
  const floor = system.addCollider({ shape: "plane", point: new Vector3(0, -0.5, 0) });
  expect(heightAfter(90)).toBeCloseTo(-0.5, 1);
  expect(threadOf(cloth)).toBeDefined();
  cloth.applyImpulse(new Vector3(0, 1, 0), new Vector3(0, -0.5, 0), 2);
  expect(heightAfter(8)).toBeGreaterThan(-0.4);
  floor.dispose();
  expect(heightAfter(90)).toBeLessThan(-0.8);
  cloth.reset();
  expect(heightAfter(0)).toBeCloseTo(0, 4);
});

test.each([
  ["dies", (worker) => worker.onerror({ message: "out of memory", preventDefault() {} })],
  [
    "stops answering",
    (worker) => {
      worker.postMessage = () => {};
      let now = performance.now();
      const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 100));
      onTestFinished(() => clock.mockRestore());
    },
  ],
])("if a worker %s, cloth goes on in the main thread, with one warning", async (_, harm) => {
  const warnings = spyOnWarnings();
  const { system, cloth, workers, run } = await inWorker({}, 2);
  run(40);
  const usual = run(40);
  workers.forEach((worker) => worker.running && harm(worker));
  run(40);
  expect(run(20)).toSatisfy((move) => move > 0.005 && move < usual + 0.05);
  expect([threadOf(cloth), cloth.error, system.workers]).toEqual([undefined, null, 0]);
  expect(workers.map(({ running }) => running)).toEqual([false, false]);
  expect(warnings()).toHaveLength(1);
});

test("where there are no workers, there is one warning", async () => {
  const warnings = spyOnWarnings();
  const { system, run } = createRunner();
  system.workers = 2;
  await vi.waitUntil(() => system.workers === 0, { timeout: 60_000 });
  expect(run(20)).toBeGreaterThan(0.005);
  expect(warnings()).toHaveLength(1);
});

test.each([
  ["in lockstep", { engineOptions: { deterministicLockstep: true } }],
  ["with pushBodies", { options: { pushBodies: true } }],
  ["stepped by hand", { byHand: true }],
])("cloth %s moves exactly as with no worker", async (_, settings) => {
  const results = [await inWorker(settings), createRunner(settings)].map(({ scene, system, run, positions }) => {
    system.autoStep = !settings.byHand;
    if (settings.byHand) scene.onAfterRenderObservable.add(() => system.step(1 / 60));
    expect(run(30)).toBeGreaterThan(0.005);
    return positions();
  });
  expect(results[0]).toEqual(results[1]);
});

test("workers end with the scene, and a bad count is refused", async () => {
  const { scene, system, workers, run } = await inWorker();
  for (const count of [-1, 1.5, "2", NaN]) expect(() => (system.workers = count)).toThrow(/workers.*whole number/);
  expect(system.workers).toBe(1);
  run(15);
  scene.dispose();
  expect(workers[0].running).toBe(false);
});
