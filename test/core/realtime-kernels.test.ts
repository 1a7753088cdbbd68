import fc from "fast-check";
import { expect, test } from "vitest";
import { baseKernels } from "../../src/kernels/generated/base.js";
import { realtimeKernels } from "../../src/kernels/generated/realtime.js";
import { scratch } from "../../src/kernels/heap.js";
import { computeNormals } from "../../src/cooking/cells.js";
import { distance } from "../../src/cooking/sheet.js";
import { threadBundles } from "../../src/cooking/thread-bundles.js";
import { findWeave } from "../../src/cooking/weave.js";
import { hingeGroups, shearGroups } from "../../src/solvers/common/groups.js";
import { Tethers } from "../../src/solvers/common/tethers.js";
import * as plain from "../reference/realtime.js";
import { VACUUM, grid, range, simulate } from "../support/simulation.js";

const SEED = { seed: 20261, numRuns: 15 };
const within = (limit) => fc.integer({ min: -1000, max: 1000 }).map((n) => (n / 1000) * limit);
const vector = (limit) => fc.tuple(within(limit), within(limit), within(limit));
const sheets = fc.record({
  columns: fc.integer({ min: 2, max: 9 }),
  rows: fc.integer({ min: 2, max: 9 }),
  nudges: fc.array(vector(0.004), { minLength: 81, maxLength: 81 }),
});

const read = (block, count) => range(count).map((p) => [...block.f32.subarray(4 * p, 4 * p + 3)]);
const write = (block, points) => points.forEach((point, p) => block.f32.set(point, 4 * p));
const expectPoints = (block, points, tolerance) => {
  const errors = read(block, points.length).map((point, p) => plain.length(plain.minus(point, points[p])));
  expect(Math.max(...errors)).toBeLessThan(tolerance);
};

/** A grid of 10 cm squares, pinned at one corner, with every particle a little out of place. */
function disturbed({ columns, rows, nudges }, fabric = VACUUM) {
  const scene = grid(columns, rows, (u, v) => [0.1 * u * (columns - 1), 0.1 * v * (rows - 1), 0], [0]);
  const { cloth, world } = simulate(scene, { fabric });
  const { position, count } = cloth.particles;
  const rest = read(position, count);
  write(
    position,
    rest.map((point, p) => plain.plus(point, nudges[p])),
  );
  const weights = range(count).map((p) => position.f32[4 * p + 3]);
  return { cloth, world, sheet: cloth.sheet, position, rest, weights, points: read(position, count) };
}

test("the thread kernel equals a dense fast projection of each thread in turn", () => {
  const property = fc.property(sheets, (shape) => {
    const { sheet, position, points, weights } = disturbed(shape);
    const { data, count, workBytes } = sheet.derive(threadBundles);
    for (let bundle = 0, at = 0; bundle < count; bundle++) {
      const rows = data.u32[at + 4] + 1;
      for (const lane of range(4)) {
        const thread = range(rows)
          .map((row) => data.u32[at + 8 * row + lane] / 16)
          .filter((p) => p < sheet.count);
        const lengths = thread.slice(1).map((p, e) => distance(sheet.rest, thread[e], p));
        plain.projectThread(points, weights, thread, lengths, 0.003);
      }
      at += 8 * rows;
    }
    realtimeKernels().solveThreads(position.ptr, data.ptr, count, scratch(workBytes).ptr);
    expectPoints(position, points, 2e-6);
  });
  fc.assert(property, SEED);
});

test("the shear kernel equals a plain pass over the quads", () => {
  const property = fc.property(
    sheets,
    fc.constantFrom(1e-6, 1e-4, 1),
    fc.constantFrom(0.04, Infinity),
    (shape, stiffness, maxAngle) => {
      const { sheet, position, points, rest, weights } = disturbed(shape);
      const { data, count } = sheet.derive(shearGroups);
      for (const quad of range(4 * count)) {
        const cell = new Uint32Array(data.u32.buffer, data.u32[16 * (quad >> 2) + (quad & 3)], 4);
        const corners = Array.from(cell, (offset) => offset / 16);
        if (corners[0] < sheet.count) plain.shearQuad(points, weights, corners, rest, stiffness, maxAngle);
      }
      realtimeKernels().solveShear(position.ptr, data.ptr, count, stiffness, maxAngle);
      expectPoints(position, points, 1e-6);
    },
  );
  fc.assert(property, SEED);
});

test("tethers hold a flat sheet to its straight distance from the pin, and let out towards that along the threads", () => {
  const property = fc.property(sheets, fc.constantFrom(0, 0.02, 0.1), (shape, shear) => {
    const { cloth, sheet, position, points, rest } = disturbed(shape);
    const tethers = new Tethers(sheet, cloth.pinned);
    tethers.shear = shear;
    tethers.apply(cloth.particles);
    tethers.dispose();
    const reach = ([x, y]) => Math.hypot(x, y) + 0.9 * shear * (x + y - Math.hypot(x, y));
    const expected = points.map((point, p) => plain.tether(point, points[0], reach(rest[p])));
    expectPoints(position, expected, 1e-4);
  });
  fc.assert(property, SEED);
});

test("normals equal the area-weighted sum over quads", () => {
  const property = fc.property(sheets, (shape) => {
    const { cloth, sheet, position, points } = disturbed(shape);
    const { quads } = findWeave(sheet);
    computeNormals(sheet, position, cloth.particles.normal);
    const polygons = range(quads.length / 4).map((q) => [...quads.subarray(4 * q, 4 * q + 4)]);
    expectPoints(cloth.particles.normal, plain.normals(points, polygons), 1e-5);
  });
  fc.assert(property, SEED);
});

test("the air kernel equals the paper's drag and lift", () => {
  const fabric = { density: 0.3, drag: 1.1, lift: 0.7, damping: 0 };
  const property = fc.property(sheets, vector(8), (shape, wind) => {
    const { cloth, world, points } = disturbed(shape, fabric);
    const { velocity, normal, acceleration } = cloth.particles;
    const velocities = points.map((_, p) => plain.plus([0.1, 0, 0], plain.times(shape.nudges[p], 500)));
    write(velocity, velocities);
    Object.assign(world.weather, { gusts: 0, turbulence: 0 }).wind.set(wind);
    cloth.accelerate(1e-4, true);
    const expected = read(normal, points.length).map((n, p) =>
      p === 0
        ? [0, 0, 0]
        : plain.plus([0, -9.81, 0], plain.airAcceleration(plain.minus(velocities[p], wind), n, fabric)),
    );
    expectPoints(acceleration, expected, 2e-3);
  });
  fc.assert(property, SEED);
});

test("the bend kernel's force is the slope of the hinges' energy", () => {
  const property = fc.property(sheets, (shape) => {
    const nudges = shape.nudges.map((nudge) => [0, 0, nudge[2] / 4]);
    const { cloth, sheet, position, points, weights } = disturbed({ ...shape, nudges });
    const { acceleration, velocity, padded } = cloth.particles;
    const { data, count } = sheet.derive(hingeGroups);
    const rigidity = 1e-4;
    const hinges = range(count).map((hinge) => range(4).map((k) => data.u32[9 * hinge + k] / 16));
    const energy = (p, lift) => {
      const at = (q) => (q === p ? plain.plus(points[q], [0, 0, lift]) : points[q]);
      return hinges.reduce((sum, hinge) => sum + plain.hingeEnergy(hinge.map(at), rigidity), 0);
    };
    const ahead = scratch(16 * padded).ptr;
    const h = 2e-3;
    const kernels = realtimeKernels();
    kernels.lookAhead(ahead, position.ptr, velocity.ptr, padded, h);
    kernels.relaxHinges(ahead, data.ptr, count, rigidity * h * h, 0.06);
    kernels.accelerateTo(acceleration.ptr, ahead, position.ptr, velocity.ptr, padded, h);
    const expected = points.map((_, p) => (-weights[p] * (energy(p, 1e-6) - energy(p, -1e-6))) / 2e-6);
    const largest = Math.max(...expected.map(Math.abs));
    expected.forEach((value, p) =>
      expect(Math.abs(acceleration.f32[4 * p + 2] - value)).toBeLessThan(0.02 * largest + 1e-4),
    );
  });
  fc.assert(property, SEED);
});

test("prediction, the velocity update and bounds equal their formulas", () => {
  const property = fc.property(sheets, vector(5), vector(20), (shape, speed, pull) => {
    const { cloth, position, points } = disturbed(shape);
    const { previous, velocity, acceleration, padded, count } = cloth.particles;
    const h = 0.01;
    const kernels = baseKernels();
    write(velocity, Array(count).fill(speed));
    write(acceleration, Array(count).fill(pull));
    kernels.predict(position.ptr, previous.ptr, velocity.ptr, acceleration.ptr, padded, h);
    const moved = points.map((point) => plain.plus(point, plain.times(plain.plus(speed, plain.times(pull, h)), h)));
    expectPoints(position, moved, 1e-6);

    const corrected = moved.map((point, p) => plain.plus(point, shape.nudges[p]));
    write(position, corrected);
    kernels.updateVelocities(position.ptr, previous.ptr, velocity.ptr, padded, h);
    const velocities = corrected.map((point, p) => plain.times(plain.minus(point, points[p]), 1 / h));
    expectPoints(velocity, velocities, 1e-4);

    expect(kernels.measureBounds(cloth.bounds.ptr, position.ptr, velocity.ptr, count)).toBeTruthy();
    const extreme = (pick) => range(3).map((k) => pick(...corrected.map((point) => point[k])));
    expectPoints(cloth.bounds, [extreme(Math.min), extreme(Math.max)], 1e-6);
    position.f32[4 * count - 2] = NaN;
    expect(kernels.measureBounds(cloth.bounds.ptr, position.ptr, velocity.ptr, count)).toBeFalsy();
  });
  fc.assert(property, SEED);
});
