import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { surface } from "../../scenes/grid.js";
import { findEdges } from "../../src/cooking/edges.js";
import { faceNormals, norm } from "../../src/cooking/points.js";
import { weld } from "../../src/cooking/weld.js";
import {
  addCloth,
  createGrid,
  createMesh,
  createScene,
  largestMove,
  pointOf,
  worldPositions,
} from "../support/scene.js";

const pleated = (columns = 13, rows = 2) =>
  surface(columns, rows, (u, v) => [u, 2 - 2 * v, 0.06 * (Math.round(u * (columns - 1)) % 2)]);
const sail = () => surface(10, 6, (u, v) => [3 * u, 3 - 2.5 * v, 0.5 * Math.sin(Math.PI * u) * Math.sin(2.5 * v)]);

function measure(mesh) {
  const { rest, triangles } = weld(mesh.getVerticesData("position"), mesh.getIndices());
  const normals = faceNormals(rest, triangles);
  const { ends, faces, count } = findEdges({ triangles, count: rest.length / 3 });
  let [area, border] = [0, 0];
  for (let t = 0; t < triangles.length / 3; t++) area += norm(normals, t);
  for (let e = 0; e < count; e++)
    if (faces[2 * e + 1] < 0) border += Vector3.Distance(pointOf(rest, ends[2 * e]), pointOf(rest, ends[2 * e + 1]));
  return { area, border };
}

test("a curtain of two rows is cut across its pleats, keeps its flat shading, and bends", () => {
  const { scene, system, step } = createScene();
  const mesh = createMesh(scene, pleated());
  mesh.convertToFlatShadedMesh();
  const [authored, normals] = [worldPositions(mesh), mesh.getVerticesData("normal").slice()];
  const cloth = addCloth(mesh, { pin: "top" });
  system.step(0);
  const rest = worldPositions(mesh);
  expect(
    new Set(
      Array.from(
        rest.filter((_, i) => i % 3 === 1),
        (y) => Math.round(1000 * y),
      ),
    ).size,
  ).toBeGreaterThan(16);
  expect(largestMove(authored, rest.slice(0, authored.length))).toBeLessThan(1e-5);
  const slope = Math.abs(normals[0]);
  mesh.getVerticesData("normal").forEach((part, i) => i % 3 || expect(Math.abs(part)).toBeCloseTo(slope, 3));

  // A bar across its middle bends it. A plank would be lifted whole.
  cloth.addPin(({ y }) => y < 0.01).moveTo(new Vector3(0.5, 1, 0.6));
  step(120);
  const lowest = Math.min(...worldPositions(mesh).filter((_, i) => i % 3 === 1));
  expect(lowest).toBeLessThan(0.9);
  expect(cloth.stats.maxStrain).toBeLessThan(0.05);
});

test("a sail is refined, and its yard keeps its shape and its place", () => {
  const { scene, system, step } = createScene();
  const yard = CreateCylinder("yard", { height: 3.6, diameter: 0.12, tessellation: 6, subdivisions: 4 }, scene);
  yard.rotation.z = Math.PI / 2;
  yard.position.set(1.5, 3.08, 0);
  yard.removeVerticesData("uv");
  const count = yard.getTotalVertices();
  const mesh = Mesh.MergeMeshes([yard, createMesh(scene, sail())]);
  const before = worldPositions(mesh);
  const cloth = addCloth(mesh, { pin: "top" });
  system.wind.set(0, 0, 6);
  step(60);
  const after = worldPositions(mesh).slice(0, before.length);
  expect(cloth.stats.particles).toBeGreaterThan(250);
  expect(largestMove(before.slice(0, 3 * count), after.slice(0, 3 * count))).toBeLessThan(1e-5);
  expect(largestMove(before, after)).toBeGreaterThan(0.3);
});

test("a small solid rides on the cloth without changing shape", () => {
  const { scene, system, step } = createScene();
  const toggle = CreateCylinder("toggle", { height: 0.2, diameter: 0.03, tessellation: 6, subdivisions: 4 }, scene);
  toggle.position.set(0, -0.3, 0.02);
  const count = toggle.getTotalVertices();
  const mesh = Mesh.MergeMeshes([toggle, createGrid(scene, 24)]);
  const spans = (points) =>
    Array.from({ length: count }, (_, v) => Vector3.Distance(pointOf(points, 0), pointOf(points, v)));
  const before = worldPositions(mesh);
  addCloth(mesh, { pin: "top" });
  system.wind.set(2, 0, 6);
  step(45);
  const after = worldPositions(mesh);
  expect(Vector3.Distance(pointOf(before, 0), pointOf(after, 0))).toBeGreaterThan(0.1);
  expect(spans(after)).toEqual(spans(before).map((span) => expect.closeTo(span, 2.5)));
});

test.each([
  [2, 2, 1],
  [5, 5, 1],
  [12, 9, 1],
  [2, 30, 0.04],
])("a plain grid of %i by %i is left as it is", (columns, rows, width) => {
  const mesh = createGrid(createScene().scene, columns, rows, width, 1);
  expect(addCloth(mesh, { pin: "top" }).stats.particles).toBe(columns * rows);
  expect(mesh.getTotalVertices()).toBe(columns * rows);
});

test("refining any flat-shaded mesh opens no crack and keeps its area", () => {
  const { scene } = createScene();
  const shapes = fc.record({
    columns: fc.integer({ min: 3, max: 14 }),
    rows: fc.integer({ min: 2, max: 5 }),
    holes: fc.nat(3),
    taper: fc.nat(8),
  });
  const property = fc.property(shapes, ({ columns, rows, holes, taper }) => {
    const { positions, indices } = pleated(columns, rows);
    const tapered = positions.map((value, i) => (i % 3 ? value : value * (1 - 0.05 * taper * positions[i + 1])));
    const kept = Array.from(indices).filter((_, i) => !holes || Math.floor(i / 3) % (4 + holes) !== 3);
    const mesh = createMesh(scene, { positions: tapered, indices: kept });
    mesh.convertToFlatShadedMesh();
    const before = measure(mesh);
    expect(addCloth(mesh).stats.particles).toBeGreaterThan(200);
    const after = measure(mesh);
    // Tapering twists the quads, whose area then depends a little on their diagonals.
    expect(Math.abs(after.area / before.area - 1)).toBeLessThan(0.02);
    expect(after.border).toBeCloseTo(before.border, 3);
    mesh.dispose();
  });
  fc.assert(property, { seed: 13, numRuns: 25 });
});

test("each authored vertex of a flat-shaded curtain can be pinned by its index, and holds its own corner", () => {
  const { scene, step } = createScene();
  const mesh = createMesh(scene, pleated(4));
  mesh.convertToFlatShadedMesh();
  const authored = worldPositions(mesh);
  const cloth = addCloth(mesh, { pin: null });
  for (let v = 0; v < authored.length / 3; v++) {
    const pin = cloth.addPin([v]);
    cloth.reset();
    step(10);
    expect(Vector3.Distance(pointOf(worldPositions(mesh), v), pointOf(authored, v))).toBeLessThan(1e-3);
    pin.release();
  }
});
