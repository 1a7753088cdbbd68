import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { measure } from "../../scenes/metrics.js";
import { scenes } from "../../scenes/standard.js";
import { createSimulation } from "../../scenes/simulation.js";
import { FABRICS } from "../../src/simulation/fabrics.js";
import { VACUUM, centreOf, flag, grid, largestMove, range, simulate } from "../support/simulation.js";

const level = (n, pinned = []) => grid(n, n, (u, v) => [u - 0.5, 0, v], pinned);

describe("physics", () => {
  test("a free sheet in a vacuum falls at g", () => {
    const { run } = simulate(level(16), { fabric: VACUUM });
    const [a, b, c] = range(3).map(() => centreOf(run(0.5))[1]);
    expect((a - 2 * b + c) / 0.25).toBeCloseTo(-9.81, 2);
  });

  test.each(["curtain32", "curtain64"])("%s swings through the vertical in 0.46 to 0.50 s", (name) => {
    const { swingTime } = measure(createSimulation, { ...scenes[name](), frames: 40 }, { fabric: VACUUM });
    expect(swingTime).toBeGreaterThan(0.46);
    expect(swingTime).toBeLessThan(0.5);
  });

  test("a level sheet in air falls at the terminal speed that its drag gives", () => {
    const { run } = simulate(level(12), { fabric: { density: 1, drag: 1, lift: 0 } });
    const speed = (centreOf(run(3))[1] - centreOf(run(0.1))[1]) / 0.1;
    expect(speed / Math.sqrt(9.81 / 0.6)).toBeCloseTo(0.94, 1);
  });

  test("damping slows relative motion and leaves momentum alone", () => {
    const spread = (damping) => {
      const { cloth, world, run } = simulate(level(10), { fabric: { ...VACUUM, damping } });
      world.weather.gravity.fill(0);
      for (const p of range(100)) cloth.particles.velocity.f32.set([1, 0.05 * Math.sin(2 * p), 0], 4 * p);
      expect(centreOf(run(1))[0]).toBeCloseTo(1, 2);
      return Math.hypot(...range(100).map((p) => cloth.particles.velocity.f32[4 * p + 1]));
    };
    expect(spread(0.02)).toBeLessThan(0.3 * spread(0));
  });

  test("a curved rest shape is kept, and comes back after it is flattened", () => {
    const arch = grid(12, 6, (u, v) => [0.2 * Math.sin(2 * u - 1), 0.2 * Math.cos(2 * u - 1), 0.2 * v]);
    const { cloth, world, run } = simulate(arch, { fabric: "leather" });
    world.weather.gravity.fill(0);
    expect(largestMove(run(1), arch.positions)).toBeLessThan(1e-4);
    cloth.reset(grid(12, 6, (u, v) => [0.4 * u, 0, 0.2 * v]).positions, 3);
    const end = run(8);
    expect(largestMove(end.subarray(0, 3), end.subarray(33, 36))).toBeCloseTo(0.4 * Math.sin(1), 2);
  });

  test("mass goes by area, whatever the spacing", () => {
    const { cloth } = simulate(
      grid(12, 9, (u, v) => [2 * u ** 1.5, v, 0]),
      { fabric: { density: 0.35 } },
    );
    expect(cloth.mass.reduce((sum, mass) => sum + mass)).toBeCloseTo(0.7, 5);
  });

  test("one fabric hangs alike at 16² and 64²", () => {
    const [coarse, fine] = [16, 64].map((n) => {
      const scene = grid(n, n, (u, v) => [u - 0.5, -v, 0.02 * Math.sin(3 * u) * v], [0, n - 1]);
      const pins = [-0.4, 0, 0, 0.4, 0, 0];
      const end = simulate({ ...scene, pinsAt: (t) => pins.map((x) => x * (1.25 - Math.min(t, 1) / 4)) }).run(5);
      // The top edge may buckle forward or back, so its sag is taken from the line between the pins.
      const sag = Math.hypot(end[3 * (n >> 1) + 1], end[3 * (n >> 1) + 2]);
      return [end[3 * (n * n - n) + 1], end[3 * (n * n - 1) + 1], sag, centreOf(end)[1]];
    });
    coarse.forEach((height, i) => expect(Math.abs(height - fine[i])).toBeLessThan(0.05));
  });
});

describe("strain", () => {
  test.each([
    ["hang32", "auto", 0.01],
    ["hang64", "auto", 0.01],
    ["curtain32", "auto", 0.01],
    ["curtain64", "auto", 0.01],
    ["cape", 16, 0.05],
    ["drape", 16, 0.05],
  ])("%s at %s substeps stays under %d", (name, substeps, limit) => {
    const result = measure(createSimulation, scenes[name](), { substeps });
    expect(result.maxStrain.worst).toBeLessThan(limit);
    expect(result.penetration ?? 0).toBeLessThan(0.001);
    expect(result.pinError).toBeLessThan(1e-5);
  });

  test("pins pulled apart stretch the cloth calmly, and it recovers", () => {
    const apart = (t) => 0.5 + 0.2 * Math.max(0, Math.min(t, 1, 6 - t));
    const scene = grid(20, 20, (u, v) => [u - 0.5, -v, 0], [0, 19]);
    const { run, cloth } = simulate({ ...scene, pinsAt: (t) => [-apart(t), 0, 0, apart(t), 0, 0] });
    expect(largestMove(run(4.5), run(1 / 60))).toBeLessThan(0.002);
    run(4);
    expect(cloth.stats.maxStrain).toBeLessThan(0.01);
  });
});

describe("air", () => {
  const cases = [10, 32, 100].flatMap((n) => [0.02, 1].map((density) => [n, density]));
  test.each(cases)("%d² at %d kg/m² stays whole in a 50 m/s wind", (n, density) => {
    const { world, cloth, run } = simulate(flag(n), { fabric: { density } });
    world.weather.wind.set([48, 0, 14]);
    const end = run(n === 100 ? 1 : 3);
    expect(cloth.recoveries).toBe(0);
    expect(Math.max(...end.map(Math.abs))).toBeLessThan(2.2);
    expect(centreOf(end)[0]).toBeGreaterThan(0.4);
  });

  const resting = [
    ...Object.keys(FABRICS).map((preset) => [20, { preset }]),
    ...[10, 48].flatMap((n) => [0.02, 1].map((density) => [n, { density }])),
  ];
  test.each(resting)("%d² of %j comes to rest in still air", (n, fabric) => {
    const { run } = simulate(level(n, range(n)), { fabric });
    // Air slows heavy cloth less.
    expect(60 * largestMove(run(fabric.density === 1 ? 15 : 10), run(1 / 60))).toBeLessThan(0.002);
  });

  test("a flag streams out and flutters", () => {
    const { world, run } = simulate(flag(24, 16), { fabric: "flag" });
    world.weather.wind.set([7, 0, 0]);
    run(3);
    const tips = range(240).map(() => run(1 / 60).subarray(3 * (24 * 8 - 1)));
    const crossings = tips.filter((tip, i) => i > 0 && tip[2] * tips[i - 1][2] < 0).length;
    expect(Math.min(...tips.map((tip) => tip[0]))).toBeGreaterThan(1);
    expect(Math.max(...tips.map((tip) => tip[2]))).toBeGreaterThan(0.05);
    expect(crossings).toBeGreaterThan(8);
  });
});

describe("the clock", () => {
  test("a flag's mean position is the same at any frame rate", () => {
    const meanAt = (frameTime) => {
      const { world, step, positions } = simulate(flag(18, 12), { fabric: "flag" });
      world.weather.wind.set([5, 0, 1]);
      const sum = new Float64Array(3 * 18 * 12);
      for (let frame = 0, time = 0; time < 10; time += frameTime(frame++)) {
        step(frameTime(frame));
        if (time > 2) positions().forEach((value, i) => (sum[i] += (value * frameTime(frame)) / 8));
      }
      return sum;
    };
    const reference = meanAt(() => 1 / 60);
    const uneven = (frame) => [0.004, 0.031, 0.016, 0.009, 0.07][frame % 5];
    for (const frameTime of [() => 1 / 30, () => 1 / 144, () => 1 / 240, uneven])
      expect(largestMove(meanAt(frameTime), reference)).toBeLessThan(0.05 * 1.5);
  });

  test("frames shorter than a substep still move evenly", () => {
    const { step, positions } = simulate(level(6), { fabric: VACUUM, substeps: 1 });
    for (let i = 0; i < 144; i++) step(1 / 144);
    const heights = range(20).map(() => (step(1 / 144), positions()[1]));
    const speeds = heights.slice(1).map((height, i) => 144 * (heights[i] - height));
    speeds.forEach((speed, i) => expect(speed / (9.81 * (1 + (i + 1) / 144))).toBeCloseTo(1, 1));
  });

  test("a 2 s frame in which the pins move 10 m causes no whip", () => {
    const scene = grid(12, 12, (u, v) => [u, -v, 0], range(12));
    const pinsAt = (t) => range(12).flatMap((i) => [i / 11, 0, t > 1 ? 10 : 0]);
    const { step, run, cloth, positions } = simulate({ ...scene, pinsAt });
    step(2);
    run(2, () => expect(centreOf(positions())[1]).toBeLessThan(0));
    expect(cloth.recoveries).toBe(0);
    expect(cloth.stats.maxStrain).toBeLessThan(0.01);
  });
});

test("any jittered, retriangulated sheet hangs finite and close to its length", () => {
  const jitter = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 300, maxLength: 300 });
  const property = fc.property(fc.integer({ min: 3, max: 10 }), jitter, (n, noise) => {
    const scene = level(n, range(n));
    scene.positions.forEach((value, i) => (scene.positions[i] = value + noise[i] / 100 / n));
    for (let at = 0; at < scene.indices.length; at += 6) {
      const [a, b, c, , , d] = scene.indices.subarray(at);
      if (noise[at / 6] > 0) scene.indices.set([a, b, d, a, d, c], at);
    }
    const { run, cloth } = simulate(scene);
    expect(centreOf(run(3))[1]).toBeLessThan(-0.25);
    expect(cloth.recoveries).toBe(0);
    expect(cloth.stats.maxStrain).toBeLessThan(0.02);
  });
  fc.assert(property, { seed: 20262, numRuns: 25 });
});

describe("abuse", () => {
  const arch = () => grid(10, 10, (u, v) => [0.3 * Math.cos(3 * u), -v, 0.3 * Math.sin(3 * u)], [0, 9]);

  test("curved cloth that is torn a kilometre apart does not blow up, and hangs as before when it is let back", () => {
    const { cloth, run } = simulate(arch());
    run(2);
    cloth.pins.targets.f32[0] += 1000;
    run(0.5);
    cloth.pins.targets.f32[0] -= 1000;
    run(5);
    expect(cloth.recoveries).toBe(0);
    expect(cloth.stats.maxStrain).toBeLessThan(0.01);
  });

  test("cloth whose state turns to NaN is put back once, and then goes on as if it had been reset", () => {
    const [broken, sound] = [simulate(arch()), simulate(arch())];
    const { position, previous, velocity, acceleration, normal } = broken.cloth.particles;
    for (const block of [position, previous, velocity, acceleration, normal]) block.f32.fill(NaN);
    broken.run(1 / 60);
    expect(broken.cloth.recoveries).toBe(1);
    expect(largestMove(broken.run(3), sound.run(3))).toBeLessThan(0.02);
    expect(broken.cloth.recoveries).toBe(1);
  });
});
