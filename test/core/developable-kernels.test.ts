import fc from "fast-check";
import { expect, test } from "vitest";
import { lattice } from "../../scenes/lattices.js";
import { Block } from "../../src/kernels/heap.js";
import { average, bendingEnergy, correction, linearize, strains } from "../reference/developable.js";
import { range, simulate } from "../support/simulation.js";
import { noise } from "../support/strain.js";

const SEED = { seed: 2008, numRuns: 10 };
const sheets = fc.record({
  columns: fc.integer({ min: 2, max: 5 }),
  rows: fc.integer({ min: 2, max: 5 }),
  seed: fc.integer({ min: 1, max: 1e6 }),
  pinned: fc.subarray([0, 1, 2, 3], { maxLength: 3 }),
});

const largest = (values) => Math.max(...values.map(Math.abs));
const expectClose = (actual, expected, share) =>
  expect(largest(expected.map((value, i) => value - actual[i]))).toBeLessThanOrEqual(share * largest(expected));
const pointsOf = (block, count) => range(count).map((i) => [...block.f32.subarray(4 * i, 4 * i + 3)]);

/** An irregular sheet's solver, with its free nodes shaken by up to `shake` metres. */
function shaken({ columns, rows, seed, pinned }, shake = 0.02, height = () => 0) {
  const scene = lattice(columns, rows, (u, v) => [u, height(u, v), v], { seed, pinned });
  const { cloth, step, world } = simulate(scene, { mode: "developable" });
  world.weather.gravity.fill(0);
  step(1 / 60);
  const { solver, sheet } = cloth;
  const { position, count, padded } = solver.nodes;
  const inverseMass = range(count).map((node) => position.f32[4 * node + 3]);
  const random = noise(seed, 4 * count);
  const vectors = (fill = () => 0) => {
    const block = new Block(16 * padded);
    random.forEach((_, i) => i % 4 < 3 && inverseMass[i >> 2] > 0 && (block.f32[i] = fill(i)));
    return block;
  };
  random.forEach((x, i) => i % 4 < 3 && inverseMass[i >> 2] > 0 && (position.f32[i] += shake * x));
  return { ...solver, solver, sheet, inverseMass, random, vectors, points: pointsOf(position, count) };
}

test("the ghost is the average of the triangles' corners, and its feedback moves that average as asked", () => {
  const holds = (shape) => {
    const { sheet, elements, nodes, ghost, points, vectors, random } = shaken({ ...shape, pinned: [] });
    const out = vectors();
    elements.average.multiply(out, nodes.position);
    expectClose(pointsOf(out, sheet.count).flat(), average(sheet, points).flat(), 1e-6);

    const asked = vectors((i) => random[i]);
    const expected = pointsOf(asked, sheet.count).flat();
    const moved = vectors();
    ghost.feedBack(moved, asked);
    expectClose(average(sheet, pointsOf(moved, nodes.count)).flat(), expected, 1e-4);
  };
  fc.assert(fc.property(sheets, holds), SEED);
});

test("strain is that of the triangles' sides", () => {
  const holds = (shape) => {
    const { sheet, solver, points } = shaken({ ...shape, pinned: [] });
    const expected = strains(sheet, points).map(Math.abs);
    const measured = new Float64Array(2);
    solver.measureStrain(measured);
    expectClose(measured, [largest(expected), expected.reduce((a, b) => a + b) / expected.length], 1e-4);
  };
  fc.assert(fc.property(sheets, holds), SEED);
});

test("a correction, and the tangent part of a motion, are those of a dense solve", () => {
  const holds = (shape) => {
    const { jacobian, points, inverseMass, vectors, random } = shaken(shape);
    const rows = linearize(jacobian.constraints, points);
    Object.assign(jacobian, { allowed: 0, compliance: 0.01 }).linearize();
    jacobian.findCorrection();
    const errors = rows.map(({ error }) => error);
    expectClose(pointsOf(jacobian.move, points.length).flat(), correction(rows, errors, inverseMass, 0.01), 1e-3);

    const motion = vectors((i) => random.at(-1 - i));
    const before = pointsOf(motion, points.length).flat();
    const rates = rows.map(({ gradient }) => gradient.reduce((sum, x, i) => sum + x * before[i], 0));
    const expected = correction(rows, rates, inverseMass, 0.01).map((x, i) => x + before[i]);
    jacobian.keepTangent(motion);
    expectClose(pointsOf(motion, points.length).flat(), expected, 1e-3);
  };
  fc.assert(fc.property(sheets, holds), SEED);
});

test("bending's force is the slope of its energy, and H is the curvature of that, of inertia and of tension", () => {
  const holds = (shape) => {
    const { sheet, hessian, jacobian, elements, points, inverseMass, vectors, random } = shaken(shape);
    const { onRibbon, links } = jacobian.constraints;
    const { ends } = elements.edges;
    const factor = (edge) => 1e-4 * (onRibbon[ends[2 * edge]] || onRibbon[ends[2 * edge + 1]] ? 1 : 3);
    const motion = vectors((i) => random.at(-1 - i));
    const along = pointsOf(motion, points.length);
    const energyAt = (t) =>
      bendingEnergy(
        sheet,
        points.map((x, n) => x.map((value, k) => value + t * along[n][k])),
        factor,
      );
    const work = (block) => block.f32.reduce((sum, x, i) => sum + x * motion.f32[i], 0);

    hessian.tune(1e-4, jacobian.constraints);
    const out = vectors();
    hessian.addBending(out);
    expectClose([work(out)], [(energyAt(-1) - energyAt(1)) / 2], 1e-3);

    let curvature = energyAt(1) - 2 * energyAt(0) + energyAt(-1);
    along.forEach((move, n) => inverseMass[n] > 0 && (curvature += Math.hypot(...move) ** 2 / inverseMass[n]));
    for (const link of range(sheet.triangles.length)) {
      const at = 12 * (link >> 2) + (link & 3);
      const [a, b] = [at, at + 4].map((i) => along[links.u32[i] / 16]);
      const tension = Math.abs((jacobian.multipliers.f32[link] = 0.001 * random[link]));
      if (links.f32[at + 8] > 0)
        curvature += (tension * Math.hypot(...a.map((x, k) => x - b[k])) ** 2) / links.f32[at + 8];
    }
    hessian.factor(links, jacobian.multipliers, 1);
    hessian.multiply(out, motion);
    expectClose([work(out)], [curvature], 1e-4);
  };
  fc.assert(fc.property(sheets, holds), SEED);
});

test("a curved sheet feels no bending in its own shape, however it is turned", () => {
  const force = (shake) => {
    const shape = { columns: 6, rows: 6, seed: 1, pinned: [] };
    const { hessian, nodes, points, vectors } = shaken(shape, shake, (u, v) => u * u - 0.5 * v * v);
    points.forEach(([x, y, z], n) => nodes.position.f32.set([z, 0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y], 4 * n));
    const out = vectors();
    hessian.addBending(out);
    return largest([...out.f32]);
  };
  expect(force(0)).toBeLessThan(1e-3 * force(0.01));
});
