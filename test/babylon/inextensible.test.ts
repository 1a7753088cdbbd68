import { expect, test } from "vitest";
import { createBabylon } from "../../scenes/babylon.js";
import { measure } from "../../scenes/metrics.js";
import { scenes } from "../../scenes/standard.js";
import { loadModel, modelTest } from "../support/models.js";
import { addCloth, createScene, worldPositions } from "../support/scene.js";

test("the vertex buffer of a running cape holds 0.1%, outside the runner", () => {
  const { maxStrain, penetration } = measure(createBabylon, scenes.cape(), { mode: "inextensible" });
  expect(maxStrain.worst).toBeLessThan(0.001);
  expect(penetration).toBeLessThan(0.001);
});

modelTest("a skirt of 4,004 vertices holds 1% and falls in folds", async () => {
  const { scene, step } = createScene();
  const { meshes } = await loadModel(scene, "garments/cipc-skirt4K.obj");
  const skirt = meshes.find((mesh) => mesh.getTotalVertices() > 0);
  const cloth = addCloth(skirt, { mode: "inextensible", maxStrain: 0.01, pin: "top", simulationMesh: "exact" });
  const rest = worldPositions(skirt);
  const polar = (points, v) => ({
    radius: Math.hypot(points[3 * v], points[3 * v + 2]),
    angle: Math.atan2(points[3 * v + 2], points[3 * v]),
  });
  const hem = Array.from({ length: rest.length / 3 }, (_, v) => v)
    .filter((v) => polar(rest, v).radius > 0.496)
    .sort((a, b) => polar(rest, a).angle - polar(rest, b).angle);
  for (let frame = 0; frame < 60; frame++) {
    step();
    expect(cloth.stats.maxStrain).toBeLessThan(0.01);
  }
  expect(cloth.stats.particles).toBe(4004);

  // A locked cone would keep its hem at 0.5 m. A fold takes the hem 1 cm inside its mean radius and 1 cm outside.
  const points = worldPositions(skirt);
  const radii = hem.map((v) => polar(points, v).radius);
  const mean = radii.reduce((sum, radius) => sum + radius) / radii.length;
  const sides = radii.filter((radius) => Math.abs(radius - mean) > 0.01).map((radius) => radius > mean);
  expect(mean).toBeLessThan(0.3);
  expect(sides.filter((outside, i) => outside && !sides.at(i - 1)).length).toBeGreaterThan(6);
});
