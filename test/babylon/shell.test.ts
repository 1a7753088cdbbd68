import { expect, test } from "vitest";
import { loadModel, modelTest } from "../support/models.js";
import { addCloth, createGrid, createScene, pointOf, worldPositions } from "../support/scene.js";

test.each([false, true])("a clamped sheet keeps its slope as its mesh turns (mirrored: %s)", (mirrored) => {
  const { scene, step } = createScene();
  const mesh = createGrid(scene, 5, 9, 0.1, 0.2);
  mesh.scaling.x = mirrored ? -1 : 1;
  const cloth = addCloth(mesh, { mode: "shell", pin: "top", clampPins: true, fabric: { bend: 0.05 } });
  for (let frame = 0; frame <= 30; frame++) {
    mesh.rotation.set((frame * Math.PI) / 60, frame / 30, 0);
    step();
  }
  const drop = () => {
    step(90);
    const positions = worldPositions(mesh);
    return pointOf(positions, 2).y - pointOf(positions, 42).y;
  };
  // A cantilever's tip drops by q l⁴ / 8 D.
  expect(drop() / ((0.2 * 9.81 * 0.2 ** 4) / (8 * 0.05))).toBeCloseTo(1.05, 0.7);
  cloth.clampPins = false;
  expect(drop()).toBeGreaterThan(0.15);
});

modelTest("a shell cape stays whole on a running knight", async () => {
  const { scene, step } = createScene();
  const { meshes, animationGroups } = await loadModel(scene, "characters/kaykit-Knight.glb");
  const options = { mode: "shell", fabric: "leather", pin: "top", character: meshes[0] };
  const cloth = addCloth(scene.getMeshByName("Knight_Cape"), options);
  const clip = animationGroups
    .find(({ name }) => name === "Running_A")
    .start(true)
    .pause();
  for (let frame = 0; frame < 30; frame++) {
    clip.goToFrame(clip.from + (frame % (clip.to - clip.from)));
    meshes[0].position.z += Math.min(frame, 30) / 600;
    step();
    expect(cloth.stats.meanStrain).toBeLessThan(0.03);
  }
  expect(cloth._attachment.cloth.recoveries).toBe(0);
});
