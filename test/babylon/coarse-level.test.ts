import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { coarseLevelOf, coarsePins } from "../../src/cooking/coarse-level.js";
import { applyStencil } from "../../src/cooking/stencil.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { collarGap, createRunner } from "../support/runner.js";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";
import { centreOf } from "../support/simulation.js";

/** A NullEngine's shaders have no attributes, so no skeleton would be used. */
async function withSkinning(runner) {
  const { engine, scene, run } = runner;
  engine.getAttributes = (_, names) => names.map((_, i) => i);
  runner.view.distance = 30;
  run(12);
  await scene.whenReadyAsync();
  run(40);
  expect(runner.cape.skeleton.active).toBe(true);
  return runner;
}

test("a coarse sheet has a few dozen particles, spans the whole cloth, and holds any pin", () => {
  const { scene } = createScene();
  const size = fc.integer({ min: 12, max: 30 });
  fc.assert(
    fc.property(size, size, fc.nat(143), (columns, rows, pin) => {
      const mesh = createGrid(scene, columns, rows, columns / 20, rows / 20);
      const { asset } = addCloth(mesh)._attachment.binding;
      const level = coarseLevelOf(asset);
      expect(level.fineOf.length).toBeLessThan(64);
      expect(largestMove(applyStencil(level.embedding, level.asset.rest, 3), asset.rest)).toBeLessThan(0.05);
      expect(coarsePins(level, Uint32Array.of(pin))).toHaveLength(1);
      mesh.dispose();
    }),
    { seed: 1, numRuns: 10 },
  );
});

test("a far cape turns coarse and back with no pop, streams as the full one does, and keeps its collar", () => {
  const [runner, twin] = [createRunner(), createRunner({ options: { levelOfDetail: false } })];
  const run = (frames) => [runner.run(frames), twin.run(frames)];
  run(60);
  for (const distance of [30, 4, 16, 4]) {
    runner.view.distance = distance;
    const [move, usual] = run(50);
    expect(move).toBeLessThan(usual + 0.05);
    expect(runner.cloth.stats.particles < 64).toBe(distance > 4);
    expect(runner.cloth.stats.asleep).toBe(false);
    expect(largestMove(centreOf(runner.positions()), centreOf(twin.positions()))).toBeLessThan(0.2);
    expect(collarGap(runner, twin)).toBeLessThan(distance > 4 ? 0.03 : 1e-4);
  }
});

test("the GPU draws it with no vertex uploaded, and picking and bounds follow", async () => {
  const { engine, cape, run, positions } = await withSkinning(createRunner());
  const upload = vi.spyOn(engine, "updateDynamicVertexBuffer");
  expect(run(20)).toBeGreaterThan(0.005);
  expect(upload).not.toHaveBeenCalled();
  const { boundingBox } = cape.getBoundingInfo();
  const points = positions();
  for (let v = 0; v < points.length / 3; v++) expect(boundingBox.intersectsPoint(pointOf(points, v))).toBe(true);
  const corners = [0, 1, 2].map((k) => pointOf(points, cape.getIndices()[900 + k]));
  const middle = corners.reduce((sum, corner) => sum.add(corner)).scale(1 / 3);
  const hit = new Ray(middle.add(new Vector3(0, 0.01, 0)), Vector3.Down()).intersectsMesh(cape);
  expect(hit.distance).toBeCloseTo(0.01, 3);
});

test("a stopped garment with borrowed weights is skinned by the GPU, as the CPU would skin it", async () => {
  const [runner, twin] = [await withSkinning(createRunner()), createRunner()];
  twin.run(52);
  for (const each of [runner, twin]) {
    each.view.distance = 300;
    each.run(40);
    // Both are posed in this frame.
    each.cloth._attachment.binding.read();
    each.cloth._attachment.write();
  }
  expect([runner.cape.skeleton.active, twin.cape.skeleton.active]).toEqual([true, false]);
  expect(largestMove(runner.positions(), twin.positions())).toBeLessThan(0.005);
  const upload = vi.spyOn(runner.engine, "updateDynamicVertexBuffer");
  expect(runner.run(20)).toBeGreaterThan(0.005);
  expect(upload).not.toHaveBeenCalled();
});

test("the lent skeleton is in no clone, and goes with the cloth, as does all memory", async () => {
  const first = await withSkinning(createRunner());
  first.cloth.dispose();
  const before = heapBytesInUse();
  const { scene, cape, cloth, figure } = await withSkinning(createRunner());
  const clone = cape.clone("clone");
  expect(scene.skeletons).toEqual([figure.skeleton]);
  cloth.dispose();
  for (const mesh of [cape, clone, first.cape])
    expect([mesh.skeleton, mesh.isVerticesDataPresent("matricesIndices")]).toEqual([null, false]);
  expect(heapBytesInUse()).toBe(before);
});

test("a far flag takes new options and pins, and one that sleeps is made whole when the camera comes", () => {
  const { scene, camera, system, render } = createScene();
  const flag = createGrid(scene, 16);
  const pole = new TransformNode("pole", scene);
  const cloth = addCloth(flag, { pin: { vertices: "top", node: pole } });
  const corner = () => pointOf(worldPositions(flag), 0);
  camera.position.z = -30;
  system.wind.set(0, 0, 3);
  render(30);
  expect(cloth.stats.particles).toBeLessThan(64);
  pole.position.x = 0.25;
  render();
  expect(corner().x).toBeCloseTo(-0.25, 4);
  cloth.wind = new Vector3(0, 0, -8);
  render(90);
  expect(centreOf(worldPositions(flag))[2]).toBeLessThan(-0.2);
  cloth.configure({ pin: "top", wind: Vector3.Zero(), fabric: { damping: 5 } });
  render(500);
  expect(cloth.stats).toMatchObject({ asleep: true, particles: expect.toSatisfy((count) => count < 64) });
  expect(corner().x).toBeCloseTo(-0.5, 4);
  camera.position.z = -4;
  render(2);
  expect(cloth.stats.particles).toBe(256);
});

test("loose cloth on an obstacle stays whole, since a coarse sheet would let that through", () => {
  const { scene, camera, system, render } = createScene();
  const mesh = createGrid(scene, 16);
  mesh.rotation.x = Math.PI / 2;
  system.addCollider({ shape: "sphere", center: new Vector3(0, -0.25, 0), radius: 0.2 });
  const cloth = addCloth(mesh);
  camera.position.z = -30;
  render(30);
  expect(cloth.stats.particles).toBe(256);
});

test.each([false, true])("a skeleton is computed once in a frame, unless the game poses it late: %s", (isLate) => {
  const { scene, figure, run } = createRunner();
  const node = Object.assign(new TransformNode("joint", scene), { rotationQuaternion: Quaternion.Identity() });
  const bone = figure.skeleton.bones.at(-1);
  bone.linkTransformNode(node);
  if (isLate) scene.onBeforeCameraRenderObservable.add(() => (node.position.x += 0.01));
  run(2);
  const computed = vi.fn();
  figure.skeleton.onBeforeComputeObservable.add(computed);
  run();
  expect(computed).toHaveBeenCalledTimes(isLate ? 2 : 1);
  expect(bone.position.x).toBe(node.position.x);
});
