import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Arena } from "../../src/kernels/heap.js";
import { Cholesky, analyse } from "../../src/linalg/cholesky.js";
import { denseSolve } from "../reference/cholesky.js";

function createMatrix(size, pairs, values) {
  const arena = new Arena();
  const matrix = new Cholesky(analyse(size, pairs, arena));
  const [single, wide] = [arena.bytes(4 * size), arena.vectors(size)];
  onTestFinished(() => [matrix, arena].forEach((part) => part.dispose()));
  matrix.values.f32.set(values);
  return { matrix, single, wide };
}

test("any sparse positive definite system is solved as a dense factorisation solves it (seed 5)", () => {
  const entry = fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: -100, max: 100 }));
  const entries = fc.array(entry, { maxLength: 200, size: "max" });
  const property = fc.property(fc.integer({ min: 1, max: 70 }), entries, (size, drawn) => {
    const kept = drawn.map(([i, j, value]) => [i % size, j % size, value / 50]).filter(([i, j]) => i !== j);
    const pairs = kept.flatMap(([i, j]) => [i, j]);
    const values = [...Array(size).fill(0.1), ...kept.map(([, , value]) => value)];
    for (const [i, j, value] of kept) for (const row of [i, j]) values[row] += Math.abs(value);
    const b = Array.from({ length: size }, (_, i) => Math.sin(3 * i + 1));
    const { matrix, single, wide } = createMatrix(size, pairs, values);
    expect(matrix.factor()).toBe(0);
    single.f32.set(b);
    wide.f32.set(b.flatMap((value) => [value, -value, 0, 2 * value]));
    matrix.solve(single);
    matrix.solveVectors(wide);
    const errors = denseSolve(size, pairs, values, b).flatMap((x, i) => [
      single.f32[i] - x,
      ...[1, -1, 0, 2].map((scale, lane) => wide.f32[4 * i + lane] - scale * x),
    ]);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(3e-4);
  });
  fc.assert(property, { seed: 5, numRuns: 150 });
});

test("rows that are empty or depend on others are dropped, and the rest is still solved", () => {
  // Rows 0 and 1 are equal, and row 3 is empty.
  const { matrix, single } = createMatrix(4, [0, 1, 0, 2, 1, 2], [2, 2, 3, 0, 2, 1, 1]);
  expect(matrix.factor()).toBe(2);
  single.f32.set([4, 4, 7, 9]);
  matrix.solve(single);
  const [a, b, c, d] = single.f32;
  expect([a + b, c, d]).toEqual([expect.closeTo(1, 5), expect.closeTo(2, 5), 0]);
});

test("the order keeps a grid's fill under a third of its band", () => {
  const side = 100;
  const pairs = [];
  for (let v = 0; v < side * side; v++) {
    if ((v + 1) % side) pairs.push(v, v + 1);
    if (v >= side) pairs.push(v, v - side);
  }
  const { matrix } = createMatrix(side * side, pairs, []);
  expect(4 * matrix.pattern.lines).toBeLessThan(side ** 3 / 3);
});
