import { expect } from "vitest";
import { ClothComponent } from "../../src/index.js";
import { meshDistance, pointsOf, shapeDistance, toLocal, trianglesOf } from "../reference/obstacles.js";
import { createGrid, worldPositions } from "./scene.js";

/** A level square of cloth at a height. */
export function dropCloth(scene, height, options = {}, { size = 0.5, count = 12 } = {}) {
  const mesh = createGrid(scene, count, count, size, size);
  mesh.rotation.x = Math.PI / 2;
  mesh.position.y = height;
  const cloth = new ClothComponent({ friction: 1, ...options });
  mesh.addBehavior(cloth);
  const points = () => pointsOf(worldPositions(mesh));
  return { mesh, cloth, points, top: () => Math.max(...points().map((p) => p[1])) };
}

export const distanceTo = (shape, pose) => (p) => shapeDistance(shape, toLocal(pose, p));

export function distanceToMesh(mesh, positions = worldPositions(mesh)) {
  const triangles = trianglesOf(positions, mesh.getIndices());
  return (p) => meshDistance(triangles, p);
}

/** The nearest vertex is at the default thickness within 1 mm, and several more are within 2 mm of it. */
export function expectResting(points, distance, thickness = 0.005) {
  const gaps = points.map(distance).sort((a, b) => a - b);
  expect(Math.abs(gaps[0] - thickness) / thickness).toBeLessThan(0.2);
  expect(Math.abs(gaps[3] - thickness) / thickness).toBeLessThan(0.4);
}
