import fc from "fast-check";
import { expect, test } from "vitest";
import { fitBox } from "../../src/cooking/box-fit.js";
import { capsuleDistance, fitCapsules } from "../../src/cooking/capsule-fit.js";
import { Sheet } from "../../src/cooking/sheet.js";
import { buildStencil } from "../../src/cooking/stencil.js";
import { steadyBands } from "../../src/cooking/waistband.js";
import { limitsKernels } from "../../src/kernels/generated/limits.js";
import { Arena } from "../../src/kernels/heap.js";
import { foldGroups } from "../../src/simulation/character/folds.js";
import { pointsOf, rotate, turn } from "../reference/obstacles.js";
import { cross, dot, length, minus, plus, unit } from "../reference/realtime.js";
import { place, square } from "../support/obstacles.js";
import { grid, range, simulate } from "../support/simulation.js";

const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);
/** Directions spread evenly over a sphere. */
const DIRECTIONS = range(300).map((i) => {
  const y = 1 - (2 * i + 1) / 300;
  return [Math.sqrt(1 - y * y) * Math.cos(2.39996 * i), y, Math.sqrt(1 - y * y) * Math.sin(2.39996 * i)];
});
const meanGap = (shape, points) =>
  points.reduce((sum, p) => sum + Math.abs(capsuleDistance(shape, p)), 0) / points.length;

test("a turned block gets a box that lies closer than its capsule at its faces and its corners (seed 51)", () => {
  const property = fc.property(
    between(0.2, 0.3),
    between(0.13, 0.17),
    between(0.06, 0.1),
    between(0, 3),
    (x, y, z, angle) => {
      const rotation = turn([1, 2, 0.5], angle);
      const points = DIRECTIONS.map((direction) => {
        const most = Math.max(...direction.map(Math.abs));
        return rotate(
          rotation,
          [x, y, z].map((half, k) => (half * direction[k]) / most),
        );
      });
      const [capsule] = fitCapsules(points, Infinity).capsules;
      const box = fitBox(capsule, points, []);
      expect(meanGap(box, points)).toBeLessThan(0.8 * meanGap(capsule, points));
      const furthest = (shape) => Math.max(...points.map((p) => capsuleDistance(shape, p)));
      expect(furthest(box)).toBeLessThan(furthest(capsule));
    },
  );
  fc.assert(property, { seed: 51, numRuns: 10 });
});

test("a round limb keeps its capsule", () => {
  const points = DIRECTIONS.map(([x, y, z], i) => {
    const ring = Math.hypot(x, z);
    return i % 2
      ? [0.05 * x, 0.05 * y + 0.2 * Math.sign(y), 0.05 * z]
      : [(0.05 * x) / ring, 0.2 * y, (0.05 * z) / ring];
  });
  expect(fitBox([0, -0.2, 0, 0.05, 0, 0.2, 0, 0.05], points, [])).toBeUndefined();
});

test("cloth keeps its thickness from a rounded box", () => {
  const simulation = simulate(square(18, 0.7, 0.2), { friction: 0.9 });
  place(simulation, { kind: "capsule", halfLength: 0.1, radius: 0.05, topRadius: 0.05, halfX: 0.15, halfZ: 0.08 });
  const gaps = pointsOf(simulation.run(2)).map((p) =>
    capsuleDistance([0, -0.1, 0, 0.05, 0, 0.1, 0, 0.05, 0.15, 0, 0, 0.08], p),
  );
  expect(Math.min(...gaps)).toBeCloseTo(0.005, 3);
  expect(gaps.filter((gap) => gap < 0.006).length).toBeGreaterThan(25);
});

test("a waistband takes one set of weights without the thighs, and a cape's collar keeps its own", () => {
  const weightsAfter = (wrap) => {
    const { positions, indices } = grid(21, 8, (u, v) => [
      0.15 * Math.cos(wrap * u),
      -0.5 * v,
      0.15 * Math.sin(wrap * u),
    ]);
    // Joint 0 is the pelvis, 1 the spine behind it, and 2 a thigh that touches one side.
    const skin = buildStencil(168, (p, add) => add(p % 21 < 10 ? 0 : p % 21 < 19 ? 1 : 2, 1));
    const { start, index, weight } = steadyBands(skin, positions, indices, [0, 1, 0]);
    return range(168).map((p) =>
      Object.fromEntries(range(start[p + 1] - start[p]).map((i) => [index[start[p] + i], weight[start[p] + i]])),
    );
  };
  const skirt = weightsAfter(6);
  expect(Object.keys(skirt[0])).toEqual(["0", "1"]);
  for (const p of range(21)) expect(skirt[p]).toEqual(skirt[0]);
  expect(skirt[167]).toEqual({ 2: 1 });
  expect(weightsAfter(2.5)[20]).toEqual({ 2: 1 });
});

test("a fold is opened towards its rest angle from either side, only past its limit, and moves no mass (seed 52)", () => {
  const hinge = (angle) => [
    [0, 0, 0],
    [0.1, 0, 0],
    [0.03, 0.08, 0],
    [0.06, -0.05 * Math.cos(angle), 0.05 * Math.sin(angle)],
  ];
  const angleOf = ([a, b, c, d]) => {
    const normal = unit(cross(minus(b, a), minus(c, a)));
    const other = unit(cross(minus(d, a), minus(b, a)));
    return Math.atan2(dot(cross(other, normal), unit(minus(b, a))), dot(normal, other));
  };
  const property = fc.property(between(-1, 1), between(-3, 3), (rest, fold) => {
    const sheet = new Sheet(Float32Array.from(hinge(rest).flat()), Uint32Array.of(0, 1, 2, 1, 0, 3));
    sheet.retain();
    const arena = new Arena();
    const before = hinge(rest + fold);
    const position = arena.copy(Float32Array.from([...before.flatMap((p) => [...p, 1]), 0, 0, 0, 0]));
    const { data, count } = sheet.derive(foldGroups);
    limitsKernels().openFolds(position.ptr, data.ptr, count, 0.5, 1, 0.1);
    const after = range(4).map((p) => [...position.f32.subarray(4 * p, 4 * p + 3)]);
    const shortfall = Math.max(0, 0.5 - Math.cos(fold));
    const opened = Math.sin(angleOf(before) - angleOf(after));
    expect(opened).toBeCloseTo(Math.sign(fold) * Math.min(shortfall ** 2, 0.1), 2);
    expect(length(minus(after.reduce(plus), before.reduce(plus)))).toBeLessThan(1e-6);
    arena.dispose();
    sheet.release();
  });
  fc.assert(property, { seed: 52, numRuns: 100 });
});
