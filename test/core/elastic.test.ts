import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lattice } from "../../scenes/lattices.js";
import { loadedStrip, plausibility, springPair, worst } from "../../scenes/springs.js";
import { chebyshevWeights, plainWeights } from "../../src/solvers/elastic/passes.js";
import { VACUUM, centreOf, flag, grid, largestMove, range, simulate } from "../support/simulation.js";
import { noise, scatteredGrid } from "../support/strain.js";

test("the kernels take the same steps as the paper's equations in float64", () => {
  const cases = fc.record({
    columns: fc.integer({ min: 2, max: 7 }),
    rows: fc.integer({ min: 2, max: 7 }),
    seed: fc.integer({ min: 1, max: 1e6 }),
    stiffness: fc.constantFrom(0.03, 3, 100),
    damping: fc.constantFrom(0, 0.05),
    give: fc.constantFrom(1, 0.1),
    weights: fc.constantFrom(plainWeights(1), plainWeights(5), chebyshevWeights(20)),
  });
  const agree = ({ columns, rows, seed, ...options }) => {
    const scene = lattice(columns, rows, (u, v) => [u, 0.3 * u * v, v], { seed, pinned: [0] });
    const shifts = noise(seed, scene.positions.length);
    const start = scene.positions.map((x, i) => x + 0.02 * shifts[i]);
    const { kernels, plain, dispose } = springPair(scene, { ...options, start });
    for (let step = 0; step < 3; step++) for (const version of [kernels, plain]) version.step(1 / 120);
    expect(largestMove(kernels.positions(), plain.positions())).toBeLessThan(
      1e-3 * largestMove(start, plain.positions()),
    );
    dispose();
  };
  fc.assert(fc.property(cases, agree), { seed: 2004, numRuns: 40 });
});

test.each([
  ["the default passes and damping", "auto", {}],
  ["the paper's one pass", 1, { damping: 0 }],
])("large steps are as plausible as in the paper's tables 2 to 4, with %s", (_, passes, fabric) => {
  const { fine, coarse } = plausibility(fabric)(passes);
  expect(worst(fine).error).toBeLessThan(0.04);
  expect(worst(fine).similarity).toBeGreaterThan(0.99);
  expect(worst(coarse).similarity).toBeGreaterThan(0.98);
});

describe("stiffness is the fabric's", () => {
  test.each([
    ["jersey", 0, 5, 21],
    ["jersey", 0, 9, 41],
    [{ preset: "jersey", shear: 1 }, 0.2, 5, 21],
    ["wool", 0.5, 5, 21],
    ["cotton", 2, 5, 21],
    ["cotton", 2, 5, 11],
  ])("a strip of %j with %f kg on it extends by Hooke's law, at %i × %i", (...strip) => {
    const { extension, hooke } = loadedStrip(...strip);
    expect(Math.abs(extension / hooke - 1)).toBeLessThan(0.02);
  });

  test("jersey stiffens as its diagonals turn into the load, by under 0.7% for each 1% of stretch", () => {
    for (const load of [0.05, 0.2]) {
      const { extension, hooke } = loadedStrip("jersey", load);
      expect(extension).toBeLessThan(hooke);
      expect(1 - extension / hooke).toBeLessThan((0.7 * extension) / 0.8);
    }
  });

  const hanging = (mesh, options) =>
    simulate(
      mesh(7, 31, (u, v) => [0.2 * u, -v, 0], range(7)),
      { mode: "elastic", ...options },
    );

  test("irregular triangles stretch about as far as quads", () => {
    const { run } = hanging(scatteredGrid, { fabric: { preset: "jersey", damping: 0.5 } });
    const extension = -run(3).at(-11) - 1;
    expect(Math.abs(extension / ((9.81 * 0.187) / 100) - 1)).toBeLessThan(0.15);
  });

  test("a strip let go bounces with the period of a bar, 4 l √(ρ / E)", () => {
    const fabric = { ...VACUUM, density: 0.2, stretch: 20, shear: 2 };
    const { run, positions } = hanging(grid, { fabric, substeps: 16 });
    const hem = [];
    run(0.6, () => hem.push(positions().at(-11)));
    expect(hem.indexOf(Math.max(...hem.slice(12))) + 1).toBeCloseTo(24, -0.5);
  });
});

test("passes are odd in number", () => {
  for (const weights of [...[1, 2, 3, 8].map(plainWeights), ...[0, 0.5, 7, 900].map(chebyshevWeights)])
    expect((weights.length - 1) % 2).toBe(1);
});

test.each(["auto", 1, 2, 9])("a flag of any stiffness is stable at one step a frame, with passes: %s", (passes) => {
  for (const stretch of [50, 1e4, 1e9]) {
    const fabric = { stretch, shear: stretch / 3 };
    const { run, cloth, world } = simulate(flag(12), { mode: "elastic", fabric, passes, substeps: 1 });
    world.weather.wind.set([8, 0, 2]);
    run(3, () => expect(cloth.stats.meanStrain).toBeLessThan(stretch === 50 ? 0.25 : 0.1));
    expect(cloth.recoveries).toBe(0);
  }
});

test("stiff cloth swings down as fast as cloth that cannot stretch", () => {
  const swing = (mode) => {
    const curtain = grid(16, 16, (u, v) => [u, 0, v], range(16));
    return simulate(curtain, { mode, fabric: { ...VACUUM, stretch: 1e6 } }).run(0.4);
  };
  expect(largestMove(centreOf(swing("elastic")), centreOf(swing("realtime")))).toBeLessThan(0.02);
});

test("damping calms ripples and does not slow a fall", () => {
  const fall = (damping) => {
    const { run, cloth } = simulate(
      grid(9, 9, (u, v) => [u, 0, v]),
      { mode: "elastic", fabric: { ...VACUUM, stretch: 50, damping } },
    );
    cloth.particles.velocity.f32[4 * 40 + 1] = 0.5;
    const points = run(0.5);
    const speeds = range(81).map((p) => cloth.particles.velocity.f32[4 * p + 1]);
    return { drop: -centreOf(points)[1], ripple: Math.max(...speeds) - Math.min(...speeds) };
  };
  const [lively, calm] = [0, 0.3].map(fall);
  expect(calm.ripple).toBeLessThan(lively.ripple / 10);
  for (const { drop } of [lively, calm]) expect(drop).toBeCloseTo(9.81 / 8, 1.7);
});

test("a sheet whose pins are pushed together buckles and comes to rest", () => {
  const pinned = [...range(12), ...range(12).map((v) => v + 132)];
  const scene = grid(12, 12, (u, v) => [u, 0, v], pinned);
  const pinsAt = (t) => pinned.flatMap((v) => [scene.positions[3 * v], 0, v < 12 ? 0 : Math.max(0.3, 1 - 7 * t)]);
  const { run, cloth } = simulate({ ...scene, pinsAt }, { mode: "elastic", substeps: 1 });
  const settled = run(6);
  expect(centreOf(settled)[1]).toBeLessThan(-0.2);
  expect(largestMove(settled, run(1 / 60))).toBeLessThan(0.001);
  expect(cloth.stats.maxStrain).toBeLessThan(0.02);
});
