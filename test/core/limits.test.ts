import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { UNLIMITED } from "../../src/cooking/garment-analysis.js";
import { Limits } from "../../src/simulation/character/limits.js";
import { limitsKernels } from "../../src/kernels/generated/limits.js";
import { Arena } from "../../src/kernels/heap.js";
import { Sheet } from "../../src/cooking/sheet.js";
import { resolveSettings } from "../../src/simulation/settings.js";
import { World } from "../../src/simulation/world.js";
import { enableAllFeatures } from "../../src/simulation/all-features.js";
import { confine, nearestOf, pierces } from "../reference/limits.js";

const SIDE = 8;
const VACUUM = { drag: 0, lift: 0, damping: 0 };

/** A level, unpinned sheet 0.35 m wide, whose normals point up and whose targets are where it starts. */
function createSheet(options = {}) {
  const rest = [];
  const triangles = [];
  for (let i = 0; i < SIDE * SIDE; i++) {
    rest.push(0.05 * (i % SIDE), 0, 0.05 * Math.floor(i / SIDE));
    if (i % SIDE > 0 && i > SIDE) triangles.push(i - SIDE - 1, i - 1, i - SIDE, i - SIDE, i - 1, i);
  }
  const world = new World();
  const sheet = new Sheet(Float32Array.from(rest), Uint32Array.from(triangles));
  const cloth = world.add(sheet, resolveSettings({ canSleep: false, ...options }));
  onTestFinished(() => cloth.dispose());
  const start = cloth.drawn.f32.slice();
  const filled = (value) => (value === undefined ? null : new Float32Array(sheet.count).fill(value));
  return {
    cloth,
    limit({ maxDistance = undefined, backstop = undefined }) {
      const side = new Int8Array(sheet.count).fill(1);
      const limits = new Limits(cloth, {
        maxDistance: filled(maxDistance),
        backstop: filled(backstop),
        isAutomatic: {},
        side,
      });
      limits.targets.f32.set(start);
      cloth.addConstraint(limits);
      return limits;
    },
    run(frames, each = () => {}) {
      for (let i = 0; i < frames; i++) each(world.step(1 / 60));
    },
    height: () => cloth.drawn.f32[4 * 27 + 1],
    speed: () => cloth.bounds.f32[8],
  };
}

test("the kernel matches the plain version, and leaves pins alone (seed 31)", () => {
  const number = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);
  const point = fc.array(number(-1, 1), { minLength: 3, maxLength: 3 });
  const particle = fc.record({ at: point, last: point, next: point, radius: number(0, 2), pinned: fc.boolean() });
  const particles = fc.array(particle, { minLength: 8, maxLength: 8 });
  const property = fc.property(
    particles,
    number(0, 1),
    fc.constantFrom(1, -1),
    number(0, 0.3),
    (list, t, side, slack) => {
      const centres = list.map(({ last, next }) => last.map((value, k) => value + t * (next[k] - value)));
      fc.pre(list.every(({ at }, i) => Math.hypot(...at.map((value, k) => value - centres[i][k])) > 0.05));
      const arena = new Arena();
      const block = (valuesOf) => arena.copy(Float32Array.from(list.flatMap(valuesOf)));
      const position = block((p) => [...p.at, p.pinned ? 0 : 7]);
      const inputs = [block((p) => [...p.last, 1]), block((p) => [...p.next, 2]), block((p) => [p.radius])];
      limitsKernels().confine(position.ptr, ...inputs.map((input) => input.ptr), 8, t, side, slack);
      list.forEach(({ at, radius, pinned }, i) => {
        const expected = pinned
          ? [...at, 0]
          : [...confine(at, centres[i], Math.max(0, radius + side * slack), side), 7];
        expected.forEach((value, k) => expect(position.f32[4 * i + k]).toBeCloseTo(value, 4));
      });
      arena.dispose();
    },
  );
  fc.assert(property, { seed: 31, numRuns: 200 });
});

test("the nearest point, piercing and cover match their plain versions (seed 32)", () => {
  const point = fc.array(fc.integer({ min: -1e6, max: 1e6 }), { minLength: 3, maxLength: 3 });
  // Scrambled, since fast-check favours the small and equal values at which a tie could go either way.
  const points = fc
    .array(point, { minLength: 26, maxLength: 26 })
    .map((list) =>
      list.map((p, i) => p.map((value, k) => Math.fround(Math.sin(value + 7.3 * i * i + 2.9 * k * i + k)))),
    );
  const kernels = limitsKernels();
  let hits = 0;
  const property = fc.property(points, ([from, to, ...rest]) => {
    const arena = new Arena();
    const pack = (list, w = 1) => arena.copy(Float32Array.from(list.flatMap((p) => [...p, w])));
    const [cloth, others, lasts] = [0, 8, 16].map((at) => rest.slice(at, at + 8));
    const [position, out, lastOut] = [pack(cloth), pack(cloth), pack(cloth)];
    const box = pack([-2, 2].map((side) => [side, side, side]));
    kernels.pickNearest(out.ptr, lastOut.ptr, position.ptr, 8, pack(others).ptr, pack(lasts).ptr, 7, box.ptr);
    cloth.forEach((p, i) => {
      const j = nearestOf(others.slice(0, 7), p);
      expect([out.f32[4 * i], lastOut.f32[4 * i]]).toEqual([others[j][0], lasts[j][0]]);
    });

    const capsule = arena.copy(Float32Array.of(...from, 0.8, ...to, 1));
    const triangles = arena.copy(Uint32Array.of(0, 1, 2, 5, 4, 3));
    const expected = pierces(from, to, cloth.slice(0, 3)) || pierces(from, to, cloth.slice(3, 6));
    hits += Number(expected);
    expect(!!kernels.isPierced(position.ptr, triangles.ptr, 2, capsule.ptr)).toBe(expected);
    expect(!!kernels.isPierced(pack(cloth, 0).ptr, triangles.ptr, 2, capsule.ptr)).toBe(false);
    arena.dispose();
  });
  fc.assert(property, { seed: 32, numRuns: 200 });
  expect(hits).toBeGreaterThan(10);
});

test.each(["realtime", "inextensible", "elastic", "developable", "shell"])("limits hold in %s", (mode) => {
  enableAllFeatures();
  for (const [values, depth] of [
    [{ maxDistance: 0.06 }, 0.06],
    [{ maxDistance: 0.06, backstop: 0.02 }, 0.02],
  ]) {
    const { limit, run, height } = createSheet({ mode });
    limit(values);
    run(30, () => expect(height()).toBeGreaterThan(-depth - 0.002));
    expect(height()).toBeLessThan(-depth + 0.002);
  }
});

test("a backstop leaves the front free, and an unlimited one is none", () => {
  const lifted = createSheet({ fabric: VACUUM });
  lifted.limit({ backstop: 0 });
  lifted.cloth.world.weather.gravity[1] = 9.81;
  lifted.run(30);
  expect(lifted.height()).toBeCloseTo(9.81 / 8, 1);
  const dropped = createSheet({ fabric: VACUUM });
  dropped.limit({ maxDistance: Infinity, backstop: UNLIMITED });
  dropped.run(30);
  expect(dropped.height()).toBeCloseTo(-9.81 / 8, 1);
});

test("a minute resting on a backstop stores no speed", () => {
  const { cloth, limit, run, height, speed } = createSheet({ fabric: VACUUM });
  const limits = limit({ maxDistance: 0.05, backstop: 0 });
  run(3600);
  expect(speed()).toBeLessThan(0.01);
  const before = height();
  cloth.removeConstraint(limits);
  run(6);
  expect(before - height()).toBeCloseTo((9.81 * 0.1 * 0.1) / 2, 2);
});

test("targets move through the substeps, so cloth that they lift has their speed", () => {
  const { limit, run, speed } = createSheet({ fabric: VACUUM });
  const { targets } = limit({ backstop: 0, maxDistance: 0.2 });
  run(20, () => targets.f32.forEach((y, i) => i % 4 === 1 && (targets.f32[i] = y + 0.5 / 60)));
  expect(speed()).toBeCloseTo(0.5, 1);
});

test("limits that are set on cloth far beyond them draw it in and do not fling it", () => {
  const { limit, run, height, speed } = createSheet();
  run(30);
  expect(height()).toBeLessThan(-0.4);
  limit({ maxDistance: 0.05 });
  run(90, () => expect(speed()).toBeLessThan(2.5));
  expect(height()).toBeCloseTo(-0.05, 2);
});
