import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { createCape, createFlag, createSkirt } from "../../src/index.js";
import { deepInside } from "../support/penetration.js";
import { addCloth, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

function pathLength(mesh, first, stride, count) {
  const points = worldPositions(mesh);
  let length = 0;
  for (let i = 1; i < count; i++)
    length += Vector3.Distance(pointOf(points, first + stride * i), pointOf(points, first + stride * (i - 1)));
  return length;
}

test("a flag, a cape and a skirt have the sizes asked for", () => {
  const { scene } = createScene();
  const grid = { columns: 41, rows: 10 };
  const sizes = (mesh) => [pathLength(mesh, 0, 1, 41), pathLength(mesh, 369, 1, 41), pathLength(mesh, 20, 41, 10)];
  const near = (values) => values.map((value) => expect.closeTo(value, 1.6));
  expect(sizes(createFlag("flag", { width: 2, height: 0.7, ...grid }, scene))).toEqual(near([2, 2, 0.7]));
  const cape = createCape("cape", { width: 0.4, hemWidth: 1.2, length: 1.1, ...grid }, scene);
  expect(sizes(cape)).toEqual(near([0.4, 1.2, 1.1]));
  const skirt = createSkirt("skirt", { waistRadius: 0.15, hemRadius: 0.5, length: 0.6, ...grid }, scene);
  expect(sizes(skirt)).toEqual(near([0.3 * Math.PI, Math.PI, 0.6]));
  expect(addCloth(skirt, { pin: "top" }).stats.particles).toBe(400);
});

test("default sizes follow the scene's units", () => {
  const { scene, system } = createScene();
  for (const create of [createFlag, createCape, createSkirt]) {
    system.unitsPerMeter = 1;
    const inMetres = worldPositions(create("a", {}, scene));
    system.unitsPerMeter = 100;
    const inCentimetres = worldPositions(create("b", {}, scene)).map((value) => value / 100);
    expect(largestMove(inMetres, inCentimetres)).toBeLessThan(1e-4);
  }
});

test.each([
  ["as made", () => {}],
  ["moved, turned and scaled", (root) => (root.position.set(4, 2, -9), root.scaling.setAll(3), (root.rotation.y = 2))],
  ["mirrored", (root) => (root.scaling.x = -1)],
])("garments hang close round a figure that is %s, and face outward", (_, place) => {
  const { scene } = createScene();
  const { root, body } = new Figure(scene);
  place(root);
  const inside = deepInside([body], 0.005);
  for (const [create, height, reach] of [
    [createCape, 1.49, 0.24],
    [createSkirt, 1.06, 0.17],
  ]) {
    const garment = create("garment", { character: root, columns: 21 }, scene);
    const [local, normals, world] = [
      garment.getVerticesData("position"),
      garment.getVerticesData("normal"),
      worldPositions(garment),
    ];
    expect(garment.parent).toBe(root);
    for (let v = 0; v < local.length / 3; v++) {
      const point = pointOf(local, v);
      expect(inside(pointOf(world, v).asArray())).toBe(false);
      expect(point.x * normals[3 * v] + point.z * normals[3 * v + 2]).toBeGreaterThan(0);
      if (v >= 21) continue;
      expect(point.y).toBeCloseTo(height, 1);
      expect(Math.hypot(point.x, point.z)).toBeLessThan(reach);
    }
  }
});

test("bad sizes and a character with no body are refused", () => {
  const { scene } = createScene();
  expect(() => createFlag("a", { width: -1 }, scene)).toThrow(/width must be a number/);
  expect(() => createSkirt("a", { rows: 2.5 }, scene)).toThrow(/rows must be a whole number/);
  expect(() => createCape("a", { height: 1 }, scene)).toThrow(/Unknown option "height"/);
  expect(() => createCape("a", { character: new TransformNode("empty", scene) }, scene)).toThrow(/"empty" has no body/);
  expect(scene.meshes).toHaveLength(0);
});

test("a garment that is left far from its character keeps its size while he runs", () => {
  const { scene, step } = createScene();
  const figure = new Figure(scene);
  const skirt = createSkirt("skirt", { character: figure.root, columns: 13, rows: 7 }, scene);
  const length = pathLength(skirt, 3, 13, 7);
  skirt.position.z = 100;
  const cloth = addCloth(skirt, { pin: "top", character: figure.root });
  for (let frame = 0; frame < 60; frame++, step()) {
    figure.pose("sprint", frame / 60);
    expect(pathLength(skirt, 3, 13, 7) / length).toBeCloseTo(1, 1);
  }
  expect(cloth.stats.maxStrain).toBeLessThan(0.05);
  expect(Vector3.Distance(pointOf(worldPositions(skirt), 0), new Vector3(0, 1, 100))).toBeLessThan(0.5);
});
