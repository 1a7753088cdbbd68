import fc from "fast-check";
import { expect, it } from "vitest";
import { createSimulation } from "../../scenes/simulation.js";
import { Pairs } from "../../src/collision/self/pairs.js";
import { scratch } from "../../src/kernels/heap.js";
import * as layout from "../../src/kernels/self/layout.js";
import { pointsOf } from "../reference/obstacles.js";
import { nearFeatures, pairKey } from "../reference/self.js";
import { countIntersections, joinMeshes } from "../../scenes/intersections.js";
import { grid } from "../support/simulation.js";

const SEED = 17;
const THICKNESS = 0.02;
const STEP = { seconds: 0.002, from: 0, to: 1, time: 1 };

/** Shows what a search of two still cloths finds. */
class Probe extends Pairs {
  distances() {
    const { list, listEnd, kernels, points } = this;
    const work = scratch(128 + 3 * (listEnd - list.ptr));
    const end = kernels.measure(list.ptr, listEnd, layout.SAFE, layout.SAFE, 0, work.ptr + 128, work.ptr);
    const found = [];
    for (let row = 32; row < (end - work.ptr) / 4; row += layout.ROW / 4) {
      const pair = (work.u32[row + layout.SOURCE / 4] - list.ptr) / 4;
      const [a, b, c, d, e] = [...list.u32.subarray(pair, pair + 5)].map((at) => (at - points.ptr) / layout.POINT);
      const key = a === e ? pairKey([b], [a, c, d]) : pairKey([a, c], [b, e]);
      found.push([key, work.f32[row + layout.DISTANCE / 4]]);
    }
    return found;
  }

  get tangled() {
    return this.cutsFound;
  }
}

const number = (most) => fc.integer({ min: -1000, max: 1000 }).map((value) => (most * (value + 0.37)) / 1000);
const wavy = fc.tuple(number(3), number(6), number(6), number(0.04)).map(([angle, a, b, height]) =>
  grid(5, 6, (u, v) => {
    const [x, z] = [0.3 * (u - 0.5), 0.35 * (v - 0.5)];
    const y = height + 0.02 * Math.sin(a * u + b * v);
    return [x * Math.cos(angle) - z * Math.sin(angle), y, x * Math.sin(angle) + z * Math.cos(angle)];
  }),
);

it(`a search finds each near pair once, at its distance, and any cut (seed ${SEED})`, () => {
  let compared = 0;
  fc.assert(
    fc.property(wavy, wavy, (first, second) => {
      const simulations = [first, second].map((scene) => createSimulation(scene));
      const cloths = simulations.map(({ cloth }) => cloth);
      const probe = new Probe(cloths);
      for (let i = 0; i < 2; i++) probe.load(STEP, cloths[0].particles.position, cloths[1].particles.position);
      probe.solve(STEP, THICKNESS, 0);
      const found = probe.distances();
      const { tangled } = probe;
      for (const part of [probe, ...simulations]) part.dispose();

      const { positions, indices } = joinMeshes(first, second);
      const expected = nearFeatures(pointsOf(positions), indices, first.indices.length, THICKNESS + 1e-5);
      const distances = new Map(found);
      expect(distances.size).toBe(found.length);
      for (const [key] of found) expect(expected.has(key)).toBe(true);
      for (const [key, distance] of expected)
        if (distance < THICKNESS - 1e-5) expect(distances.get(key), key).toBeCloseTo(distance, 4);
      expect(tangled).toBe(countIntersections(positions, indices) > 0);
      compared += found.length;
    }),
    { seed: SEED, numRuns: 25 },
  );
  expect(compared).toBeGreaterThan(1000);
});
