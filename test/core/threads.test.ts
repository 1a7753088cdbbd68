import fc from "fast-check";
import { expect, test } from "vitest";
import { Sheet, distance } from "../../src/cooking/sheet.js";
import { threadBundles } from "../../src/cooking/thread-bundles.js";
import { realtimeKernels } from "../../src/kernels/generated/realtime.js";
import { Arena } from "../../src/kernels/heap.js";
import { dot, length, minus, plus, projectThread, times, unit } from "../reference/realtime.js";
import { place } from "../support/obstacles.js";
import { VACUUM, grid, range, simulate } from "../support/simulation.js";

const nudge = fc.tuple(...range(3).map(() => fc.integer({ min: -1000, max: 1000 }).map((n) => 1e-6 * n)));

/** A tube of radius 0.2 m, whose last column is its first. */
function tube(columns, rows) {
  const rest = range(columns * rows).flatMap((p) => {
    const angle = (2 * Math.PI * (p % columns)) / columns;
    return [0.2 * Math.cos(angle), -0.1 * Math.floor(p / columns), 0.2 * Math.sin(angle)];
  });
  const triangles = range(columns * (rows - 1)).flatMap((p) => {
    const next = p - (p % columns) + ((p + 1) % columns);
    return [p, p + columns, next, next, p + columns, next + columns];
  });
  return new Sheet(Float32Array.from(rest), Uint32Array.from(triangles));
}

/** The particles of each thread, in the order that the kernel takes them. */
function threadsOf(sheet) {
  const { data, count } = sheet.derive(threadBundles);
  const threads = [];
  for (let bundle = 0, at = 0; bundle < count; bundle++) {
    const rows = data.u32[at + 4] + 1;
    for (const lane of range(4))
      threads.push(
        range(rows)
          .map((row) => data.u32[at + 8 * row + lane] / 16)
          .filter((p) => p < sheet.count),
      );
    at += 8 * rows;
  }
  return threads.filter((thread) => thread.length > 0);
}

test("rings and supported particles equal a dense projection (seed 41)", () => {
  const cases = fc.record({
    columns: fc.integer({ min: 8, max: 16 }),
    rows: fc.integer({ min: 2, max: 6 }),
    nudges: fc.array(nudge, { minLength: 96, maxLength: 96 }),
    supported: fc.array(fc.boolean(), { minLength: 96, maxLength: 96 }),
  });
  const property = fc.property(cases, ({ columns, rows, nudges, supported }) => {
    const sheet = tube(columns, rows);
    sheet.retain();
    const arena = new Arena();
    const threads = threadsOf(sheet);
    expect(threads.filter((thread) => thread[0] === thread.at(-1)).length).toBe(rows);
    const points = range(sheet.count).map((p) => plus([...sheet.rest.subarray(3 * p, 3 * p + 3)], nudges[p]));
    const weights = points.map((_, p) => 1 + (p % 3));
    const normals = points.map(([x, , z], p) => (supported[p] ? unit([x, 0.05, z]) : [0, 0, 0]));
    const pack = (list, w) => arena.copy(Float32Array.from([...list.flatMap((p, i) => [...p, w[i] ?? 0]), 0, 0, 0, 0]));
    const [position, supports] = [pack(points, weights), pack(normals, [])];
    const { data, count, workBytes } = sheet.derive(threadBundles);
    const [work, list] = [arena.bytes(workBytes), arena.bytes(4 * count)];
    realtimeKernels().configureThreads(supports.ptr, 0, true, 0);
    realtimeKernels().findStrained(position.ptr, data.ptr, count, work.ptr, list.ptr, 0, true);

    for (const thread of threads) {
      const lengths = thread.slice(1).map((p, e) => distance(sheet.rest, thread[e], p));
      const isRing = thread[0] === thread.at(-1);
      const edge = (e) =>
        points[thread[e]] && points[thread[e + 1]] ? unit(minus(points[thread[e + 1]], points[thread[e]])) : [0, 0, 0];
      const pressed = new Map(
        thread.map((p, i) => {
          const turn = minus(edge(isRing ? i % columns : i), edge(isRing ? (i + columns - 1) % columns : i - 1));
          return [p, dot(turn, normals[p]) < 0 ? 0.75 : 0];
        }),
      );
      const move = (p, force) =>
        times(minus(force, times(normals[p], pressed.get(p) * dot(force, normals[p]))), weights[p]);
      projectThread(points, weights, thread, lengths, 0.003, move);
    }
    points.forEach((point, p) =>
      expect(length(minus(point, [...position.f32.subarray(4 * p, 4 * p + 3)]))).toBeLessThan(2e-5),
    );
    arena.dispose();
    sheet.release();
  });
  fc.assert(property, { seed: 41, numRuns: 20 });
});

test("threads keep their length both ways in a cape that is swung round", () => {
  const [columns, rows] = [24, 40];
  const scene = grid(columns, rows, (u, v) => [1.7 + 0.6 * u, -v, 0], range(columns));
  scene.pinsAt = (t) => {
    const way = 5 * (t < 1 ? (t * t) / 2 : t - 0.5);
    const bob = 0.04 * Math.min(t, 1) * Math.sin((4 * Math.PI * way) / 3.5);
    return range(columns).flatMap((v) => [
      scene.positions[3 * v] * Math.cos(way / 2),
      bob,
      scene.positions[3 * v] * Math.sin(way / 2),
    ]);
  };
  const simulation = simulate(scene, { fabric: VACUUM, substeps: 16 });
  let shortest = 0;
  simulation.run(3, () => {
    const now = simulation.positions();
    for (const v of range(columns * (rows - 1)))
      for (const w of v % columns < columns - 1 ? [v + 1, v + columns] : [v + columns])
        shortest = Math.min(shortest, distance(now, v, w) / distance(scene.positions, v, w) - 1);
  });
  expect(shortest).toBeGreaterThan(-0.02);
});

test("a hanging cloth takes more substeps from when an obstacle first comes near", () => {
  const simulation = simulate(grid(12, 12, (u, v) => [u, -v, 0], range(12)));
  const { pose } = place(simulation, { kind: "sphere", radius: 0.1 }, [0.5, -0.5, 5]);
  const substepsAt = (z) => {
    pose[2] = z;
    simulation.run(0.1);
    return simulation.cloth.stats.substeps;
  };
  expect([5, 0.15, 5].map(substepsAt)).toEqual([4, 8, 8]);
});

test("a long thread that is jerked taut passes its tension through a short edge without stretching it", () => {
  const rows = 40;
  // The edge from row 10 to row 11 is a tenth as long as the others.
  const drop = (row) => 0.05 * (row > 10 ? row - 0.9 : row);
  const scene = grid(2, rows, (u, v) => [0.05 * u, -drop(Math.round(v * (rows - 1))), 0], [0, 1]);
  const sheet = new Sheet(Float32Array.from(scene.positions), Uint32Array.from(scene.indices));
  sheet.retain();
  const arena = new Arena();
  const jerked = range(2 * rows).flatMap((p) => [
    sheet.rest[3 * p],
    sheet.rest[3 * p + 1] - (p < 2 ? 0 : 0.03),
    0,
    p < 2 ? 0 : 1,
  ]);
  const position = arena.copy(Float32Array.from([...jerked, 0, 0, 0, 0]));
  const { data, count, workBytes } = sheet.derive(threadBundles);
  realtimeKernels().solveThreads(position.ptr, data.ptr, count, arena.bytes(workBytes).ptr);
  const height = (row) => position.f32[8 * row + 1];
  expect((height(10) - height(11)) / 0.005).toBeLessThan(1.3);
  arena.dispose();
  sheet.release();
});
