import { expect, test } from "vitest";
import { countFolds, LENGTH, RADIUS, sleeve, sleeveFabric, TWIST } from "../../scenes/sleeve.js";
import { shell, weightless } from "../support/shell.js";
import { range } from "../support/simulation.js";

const radiusAt = (positions, vertex) => Math.hypot(positions[3 * vertex + 1], positions[3 * vertex + 2]);
const deform = (around, rings, thickness, motion) => {
  const scene = sleeve(around, rings, { seconds: 0.5, ...motion });
  const positions = weightless(scene, { fabric: sleeveFabric(thickness) }).run(0.7);
  const folds = countFolds(scene, positions);
  /** The folds' wave in one ring, as its size in metres and the angle of a crest times their number. */
  const wave = (ring) => {
    const [cos, sin] = [Math.cos, Math.sin].map((part) =>
      range(around).reduce(
        (sum, i) =>
          sum + radiusAt(positions, ring * around + i) * part((2 * Math.PI * folds * (i + (ring % 2) / 2)) / around),
        0,
      ),
    );
    return { size: (2 * Math.hypot(cos, sin)) / around, phase: Math.atan2(sin, cos) };
  };
  return { folds, waves: range(rings).map(wave) };
};

test("a twisted sleeve's folds are diagonal, and their number follows thickness and not resolution", () => {
  const results = [0.001, 0.005, 0.016].map((thickness) => [
    deform(26, 19, thickness, TWIST),
    deform(40, 27, thickness, TWIST),
  ]);
  const [coarse, fine] = [0, 1].map((i) => results.map((pair) => pair[i].folds));
  // Neighbouring counts hold nearly the same energy, so rounding can decide between them.
  coarse.forEach((folds, i) => expect(Math.abs(folds - fine[i])).toBeLessThanOrEqual(1));
  for (const [thin, middling, thick] of [coarse, fine]) {
    expect(thin).toBeGreaterThan(middling);
    expect(middling).toBeGreaterThan(thick);
  }
  const { waves } = results[1][0];
  for (let ring = 5; ring < 13; ring++) {
    expect(waves[ring].size).toBeGreaterThan(0.03 * RADIUS);
    expect(Math.sin(waves[ring + 1].phase - waves[ring].phase)).toBeGreaterThan(0.1);
  }
});

test("a compressed sleeve has staggered rows of dents", () => {
  const { folds, waves } = deform(26, 19, 0.004, { shorten: 0.03 });
  expect(folds).toBeGreaterThanOrEqual(3);
  const deep = waves.filter(({ size }) => size > 0.03 * RADIUS);
  expect(deep.some((a) => deep.some((b) => Math.cos(a.phase - b.phase) < -0.9))).toBe(true);
});

test("a soft sleeve with some slack sags between its ends in folds that curve like chains", () => {
  const fabric = { stretch: 200, poisson: 0.25, bend: 1.2e-5, density: 0.4 };
  const positions = shell(sleeve(26, 19, { shorten: 0.02, seconds: 0.5 }), { fabric }).run(1.5);
  const sag = (ring) => RADIUS - positions[3 * 26 * ring + 1];
  const middle = (sag(8) + sag(10)) / 2;
  // A chain with 2% of slack sags by √(3 × 0.02 / 8) of its length, and this one stretches too.
  expect(middle).toBeGreaterThan(LENGTH * Math.sqrt(0.06 / 8));
  for (const ring of [2, 4, 6, 12, 14, 16])
    expect(Math.abs(sag(ring) / middle - 1 + (ring / 9 - 1) ** 2)).toBeLessThan(0.1);
  const ring = range(26).map((i) => positions.subarray(3 * (8 * 26 + i) + 1, 3 * (8 * 26 + i) + 3));
  const hollow = ring.map((b, i) => {
    const [a, c] = [ring.at(i - 1), ring[(i + 1) % 26]];
    return (b[0] - a[0]) * (c[1] - b[1]) < (b[1] - a[1]) * (c[0] - b[0]);
  });
  expect(hollow.filter((is, i) => is && !hollow.at(i - 1)).length).toBeGreaterThanOrEqual(3);
});
