import { Animation } from "@babylonjs/core/Animations/animation.js";
import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import "@babylonjs/loaders/glTF/index.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";
import { expect, test } from "vitest";
import { ClothComponent, ClothSystem } from "../../src/index.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { drawnNormals, drawnPositions, snapshot } from "../support/drawn.js";
import { loadModel, modelTest } from "../support/models.js";
import { addCloth, createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";

function createFlag(options = {}, sceneOptions = {}) {
  const host = createScene(sceneOptions);
  host.system.wind.set(4, 0, 1);
  const mesh = createGrid(host.scene, 8);
  return { ...host, mesh, cloth: addCloth(mesh, { pin: "left", ...options }) };
}

/** Slides a node 1 m along x and back in a second. */
function sway(node) {
  const animation = new Animation("sway", "position.x", 60, Animation.ANIMATIONTYPE_FLOAT);
  animation.setKeys([0, 1, 0].map((value, i) => ({ frame: 30 * i, value })));
  return node.getScene().beginDirectAnimation(node, [animation], 0, 60, true);
}

function show(group, seconds) {
  if (!group.isStarted) group.start().pause();
  group.goToFrame(seconds * group.targetedAnimations[0].animation.framePerSecond);
}

async function exportAndLoad(scene, rightHanded = false) {
  const { files } = await GLTF2Export.GLBAsync(scene, "baked", { shouldExportNode: (node) => node.name !== "camera" });
  const bytes = new Uint8Array(await files["baked.glb"].arrayBuffer());
  const pluginOptions = { gltf: { skipMaterials: true, animationStartMode: 0 } };
  return ImportMeshAsync(bytes, createScene({ rightHanded }).scene, { pluginExtension: ".glb", pluginOptions });
}

test.each(["realtime", "inextensible", "elastic", "developable", "shell"])(
  "%s plays back as it is simulated, with no solver",
  async (mode) => {
    const [{ cloth, mesh, system }, twin] = [createFlag({ mode }), createFlag({ mode })];
    const { animationGroup, meshes } = await cloth.bake({ seconds: 0.3 });
    expect([system.cloths.length, mesh.behaviors.length, meshes]).toEqual([0, 0, [mesh]]);
    const start = drawnPositions(mesh);
    for (let frame = 1; frame <= 9; frame++) {
      twin.step(2);
      show(animationGroup, frame / 30);
      expect(largestMove(drawnPositions(mesh), worldPositions(twin.mesh))).toBeLessThan(1e-3);
      expect(largestMove(drawnNormals(mesh), drawnNormals(twin.mesh))).toBeLessThan(0.02);
      expect(mesh.morphTargetManager.numInfluencers).toBeLessThanOrEqual(2);
    }
    const { minimum, maximum } = mesh.getBoundingInfo();
    expect(
      drawnPositions(mesh).every(
        (value, i) => value >= minimum.asArray()[i % 3] - 1e-6 && value <= maximum.asArray()[i % 3] + 1e-6,
      ),
    ).toBe(true);
    expect(largestMove(drawnPositions(mesh), start)).toBeGreaterThan(0.1);
  },
);

test.each(["realtime", "inextensible", "elastic", "developable", "shell"])(
  "%s loops against an obstacle, on a mesh that sways, with self collision",
  async (mode) => {
    const { cloth, mesh, system } = createFlag({ mode, selfCollision: true });
    const center = new Vector3(0.8, 0, 0.35);
    system.addCollider({ shape: "sphere", center, radius: 0.2 });
    sway(mesh);
    const { animationGroup } = await cloth.bake({ seconds: 1, loop: true, warmUp: 0.5 });
    mesh.getScene().stopAllAnimations();
    const frames = Array.from({ length: 31 }, (_, frame) => (show(animationGroup, frame / 30), drawnPositions(mesh)));
    const moves = frames.slice(1).map((frame, i) => largestMove(frame, frames[i]));
    expect(largestMove(frames[30], frames[0])).toBeLessThan(1e-5);
    expect(Math.min(...moves)).toBeGreaterThan(0.01);
    expect(moves[29]).toBeLessThan(1.5 * Math.max(...moves.slice(0, 20)));
    // The last third is blended, and may cut a corner.
    for (const frame of frames.slice(0, 20))
      for (let i = 0; i < frame.length; i += 3)
        expect(Vector3.FromArray(frame, i).subtract(center).length()).toBeGreaterThan(0.195);
  },
);

test("it starts from the cloth as it is, with pins that were added", async () => {
  const { cloth, mesh, step } = createFlag();
  step();
  cloth.addPin([63]).moveTo(new Vector3(0.3, -0.4, 0.2));
  step(30);
  const before = worldPositions(mesh);
  const { animationGroup } = await cloth.bake({ seconds: 0.5 });
  expect(largestMove(drawnPositions(mesh), before)).toBeLessThan(1e-4);
  show(animationGroup, 0.5);
  expect(largestMove(drawnPositions(mesh).slice(-3), [0.3, -0.4, 0.2])).toBeLessThan(1e-4);
});

test("a loop ends where it starts, and is no rougher there than elsewhere", async () => {
  const { cloth, mesh } = createFlag();
  const { animationGroup } = await cloth.bake({ seconds: 2, loop: true });
  const frames = Array.from({ length: 61 }, (_, frame) => (show(animationGroup, frame / 30), drawnPositions(mesh)));
  expect(frames[60]).toEqual(frames[0]);
  const jolt = (i) =>
    largestMove(
      frames[i],
      frames[(i + 59) % 60].map((value, k) => (value + frames[i + 1][k]) / 2),
    );
  const jolts = Array.from({ length: 60 }, (_, i) => jolt(i));
  expect(Math.max(jolts[0], ...jolts.slice(37))).toBeLessThan(1.5 * Math.max(...jolts.slice(1, 37)));
  expect(largestMove(frames[0], frames[30])).toBeGreaterThan(0.02);
});

test("past maxTargets, the frames that are dropped are those that a line covers", async () => {
  const { cloth, mesh, system } = createFlag({ pin: "top", fabric: { damping: 1 } });
  system.wind.set(0, 0, 0);
  const seen = [];
  const onStep = (time) => void (seen.push(worldPositions(mesh)), (system.wind.z = time > 3 ? 3 : 0));
  const { animationGroup } = await cloth.bake({ seconds: 4, maxTargets: 40, onStep });
  expect(mesh.morphTargetManager.numTargets).toBe(40);
  for (let frame = 0; frame < 240; frame += 2) {
    show(animationGroup, frame / 60);
    expect(largestMove(drawnPositions(mesh), seen[frame + 1])).toBeLessThan(0.002);
  }
});

test.each([false, true])(
  "the scene's animation is recorded, and all plays the same from glTF (right-handed: %s)",
  async (rightHanded) => {
    const { scene, cloth, mesh } = createFlag({}, { rightHanded });
    mesh.parent = new TransformNode("pole", scene);
    const playing = sway(mesh.parent);
    const { animationGroup } = await cloth.bake({ seconds: 1, name: "wave" });
    expect([playing.paused, mesh.parent.position.x]).toEqual([false, 0]);
    playing.stop();
    const loaded = await exportAndLoad(scene, rightHanded);
    const [copy, group] = [loaded.meshes.at(-1), loaded.animationGroups.find(({ name }) => name === "wave")];
    for (const seconds of [0, 0.25, 0.5, 0.71, 1]) {
      show(animationGroup, seconds);
      show(group, seconds);
      expect(drawnPositions(mesh)[0]).toBeCloseTo(0.5 - Math.abs(2 * seconds - 1), 4);
      expect(largestMove(drawnPositions(copy), drawnPositions(mesh))).toBeLessThan(1e-4);
      expect(largestMove(drawnNormals(copy), drawnNormals(mesh))).toBeLessThan(1e-3);
    }
  },
);

modelTest("a skinned skirt of two primitives keeps its skin, and plays the same from glTF", async () => {
  const { scene } = createScene();
  const { meshes, animationGroups } = await loadModel(scene, "characters/quaternius-Witch.gltf");
  const run = animationGroups.find(({ name }) => name === "Run").start(true);
  for (const group of animationGroups) if (group !== run) group.dispose();
  const parts = [0, 2].map((i) => scene.getMeshByName(`Witch_Legs_primitive${i}`));
  const cloth = addCloth(parts[0].parent, { pin: "top", character: meshes[0] });
  const seen = [];
  const system = ClothSystem.of(scene);
  const write = system.step.bind(system);
  system.step = (seconds) => void (write(seconds), seen.push(parts.flatMap((part) => [...worldPositions(part)])));
  const baked = await cloth.bake({ seconds: 0.5 });
  run.dispose();
  expect(baked.meshes.map((mesh) => [mesh.name, mesh.numBoneInfluencers >= 4])).toEqual(
    parts.map(({ name }) => [name, true]),
  );
  const loaded = await exportAndLoad(scene);
  const copies = parts.map(({ name }) => loaded.meshes.find((mesh) => mesh.name === name));
  for (const frame of [0, 8, 30]) {
    for (const group of [baked.animationGroup, loaded.animationGroups[0]]) show(group, frame / 60);
    expect(largestMove(parts.flatMap(drawnPositions), seen[frame])).toBeLessThan(1e-3);
    expect(largestMove(copies.flatMap(drawnPositions), seen[frame])).toBeLessThan(1e-3);
  }
});

test("progress rises to 1, the page gets turns, and bakes in one scene take turns", async () => {
  const { scene, cloth, render } = createFlag();
  const other = addCloth(createGrid(scene, 8), { pin: "top" });
  const fractions = [];
  let turns = 0;
  const timer = setInterval(() => (turns++, render()));
  const results = await Promise.all([
    cloth.bake({ seconds: 8, onProgress: (fraction) => fractions.push(fraction) }),
    other.bake({ seconds: 1 }),
  ]);
  clearInterval(timer);
  expect(results.map(({ meshes }) => meshes[0].morphTargetManager.numTargets)).toEqual([240, 30]);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect([fractions.length > 10, fractions.at(-1), turns > 0]).toEqual([true, 1, true]);
});

test("a cancelled bake leaves this cloth and the others to go on, bit for bit, as if it had never run", async () => {
  const [flag, twin] = [createFlag(), createFlag()].map((host) => {
    const other = createGrid(host.scene, 6);
    addCloth(other, { pin: "top" });
    sway(host.mesh).goToFrame(10);
    host.step(20);
    return { ...host, other };
  });
  const held = () => [
    snapshot(flag.mesh),
    heapBytesInUse(),
    flag.scene.geometries.length,
    flag.scene.animationGroups.length,
    flag.mesh.position.x,
  ];
  const before = held();
  const controller = new AbortController();
  const onProgress = (fraction) => fraction > 0.5 && controller.abort();
  await expect(flag.cloth.bake({ seconds: 1, signal: controller.signal, onProgress })).rejects.toThrow(/abort/i);
  expect(held()).toEqual(before);
  for (const { step } of [flag, twin]) step(20);
  expect([flag.mesh, flag.other].map(worldPositions)).toEqual([twin.mesh, twin.other].map(worldPositions));
});

test("a cloth that is removed in mid-bake gives its mesh back", async () => {
  const { scene, system } = createScene();
  const mesh = createGrid(scene, 8);
  const before = snapshot(mesh);
  const cloth = addCloth(mesh, { pin: "top" });
  await expect(cloth.bake({ seconds: 1, onProgress: (fraction) => fraction > 0.5 && cloth.dispose() })).rejects.toThrow(
    /removed/,
  );
  expect([snapshot(mesh), system._loop.runner.world.cloths.length, scene.geometries.length]).toEqual([before, 0, 1]);
});

test("bad options are refused", async () => {
  const { cloth } = createFlag({ simulationMesh: 4000 });
  for (const [options, message] of [
    [undefined, /must be an object/],
    [{}, /seconds must be/],
    [{ seconds: 1, fps: 3 }, /Unknown option "fps"/],
    [{ seconds: 1, loop: 1 }, /loop must be/],
    [{ seconds: 600 }, /limit is 1024/],
  ]) {
    await expect(cloth.bake(options)).rejects.toThrow(message);
  }
  expect(cloth.attachedNode).not.toBeNull();
  await expect(new ClothComponent().bake({ seconds: 1 })).rejects.toThrow(/needs an attached cloth/);
});
