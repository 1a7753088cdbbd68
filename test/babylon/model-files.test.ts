import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { drawnPositions, snapshot } from "../support/drawn.js";
import { MODELS, loadModel, modelTest } from "../support/models.js";
import { addCloth, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

const files = MODELS ? readdirSync(MODELS, { recursive: true }).filter((file) => /\.(glb|gltf|obj)$/.test(file)) : [];

modelTest(
  "every mesh of every model starts where it is drawn, runs finite and is given back, or says why not",
  async () => {
    expect(files.length).toBeGreaterThan(0);
    for (const file of files) {
      const { scene, step } = createScene();
      const { meshes } = await loadModel(scene, file);
      for (const mesh of meshes.filter((candidate) => candidate.getTotalVertices() > 0)) {
        if (mesh.isAnInstance) {
          expect(() => addCloth(mesh)).toThrow(/is an instance/);
          continue;
        }
        const [before, drawn] = [snapshot(mesh), drawnPositions(mesh)];
        const size = mesh.getBoundingInfo().boundingSphere.radiusWorld;
        let cloth;
        try {
          cloth = addCloth(mesh, { pin: "top" });
        } catch (error) {
          // The witch's belt and the cat's face, for two, are sewn to other primitives all round.
          expect(error.message).toMatch(/_primitive\d+": It is sewn to other primitives/);
          expect(snapshot(mesh)).toEqual(before);
          continue;
        }
        step(1, 0);
        expect(largestMove(drawn, drawnPositions(mesh).slice(0, drawn.length)), `${file} ${mesh.name}`).toBeLessThan(
          0.02 * size,
        );
        step(3);
        const isFinite = ["position", "normal"].every((kind) => mesh.getVerticesData(kind).every(Number.isFinite));
        expect([mesh.name, cloth.error, isFinite]).toEqual([mesh.name, null, true]);
        cloth.dispose();
        expect(snapshot(mesh)).toEqual(before);
      }
    }
  },
);

modelTest("the witch's skirt is sewn and held by its waist, and her legs stay skinned", async () => {
  const { scene, step } = createScene();
  const { meshes, animationGroups } = await loadModel(scene, "characters/quaternius-Witch.gltf");
  const [upper, legs, hem] = [0, 1, 2].map((i) => scene.getMeshByName(`Witch_Legs_primitive${i}`));
  const [a, b] = [upper, hem].map(drawnPositions);
  const seam = Array.from({ length: a.length / 3 }, (_, v) => [
    v,
    b.findIndex((_, i) => i % 3 === 0 && pointOf(a, v).equalsWithEpsilon(pointOf(b, i / 3), 1e-6)) / 3,
  ]).filter(([, twin]) => twin >= 0);
  expect(seam.length).toBeGreaterThan(25);
  const [twin, before] = [upper.clone("twin", upper.parent), snapshot(legs)];
  const waist = Array.from({ length: a.length / 3 }, (_, v) => v).filter(
    (v) => a[3 * v + 1] > Math.max(...a.filter((_, i) => i % 3 === 1)) - 0.01,
  );
  twin.parent = upper.parent.parent;
  addCloth(scene.getTransformNodeByName("Witch_Legs"), { pin: "top", character: meshes[0] });
  const run = animationGroups
    .find(({ name }) => name === "Run")
    .start()
    .pause();
  for (let frame = 0; frame < 20; frame++) {
    run.goToFrame(frame);
    meshes[0].position.z += 10 / 60;
    step();
    const [top, bottom, skinned] = [worldPositions(upper), worldPositions(hem), drawnPositions(twin)];
    expect(
      Math.max(...seam.map(([v, other]) => Vector3.Distance(pointOf(top, v), pointOf(bottom, other)))),
    ).toBeLessThan(1e-6);
    expect(Math.max(...waist.map((v) => Vector3.Distance(pointOf(top, v), pointOf(skinned, v))))).toBeLessThan(1e-5);
  }
  expect(snapshot(legs)).toEqual(before);
});

modelTest("the real garments get the sheets and pins that they should", async () => {
  for (const [file, name, pin, particles, pins] of [
    ["characters/kaykit-Knight.glb", "Knight_Cape", "top", 725, 25],
    ["garments/makehuman-skirthelper.obj", undefined, "top", 720, 36],
    ["garments/cipc-skirt4K.obj", undefined, "top", 4004, 256],
    ["garments/kaykit-banner_triple_blue.glb", undefined, "top", 630, 29],
    ["garments/quaternius-Flag.glb", "Flag_primitive1", "left", 277, 28],
  ]) {
    const { scene } = createScene();
    const { meshes, skeletons } = await loadModel(scene, file);
    const mesh = name ? scene.getMeshByName(name) : meshes.at(-1);
    const { cloth } = addCloth(mesh, { pin, character: skeletons.length > 0 ? meshes[0] : null })._attachment;
    expect([file, cloth.sheet.count, cloth.pinned.length]).toEqual([file, particles, pins]);
  }
});
