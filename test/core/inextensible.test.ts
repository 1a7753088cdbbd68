import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { measure } from "../../scenes/metrics.js";
import { scenes } from "../../scenes/standard.js";
import { createSimulation } from "../../scenes/simulation.js";
import { stripDroop } from "../../scenes/cantilever.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { energyPerKg } from "../support/energy.js";
import { VACUUM, centreOf, flag, grid, largestMove, range, simulate } from "../support/simulation.js";
import { drawnStrain, scatteredGrid } from "../support/strain.js";

const mode = "inextensible";
const level = (u, v) => [u - 0.5, 0, v - 0.5];
const upright = (u, v) => [u - 0.5, -v, 0.01 * Math.sin(9 * u) * v];

describe("the limit", () => {
  const small = ["hang32", "curtain32", "cape"].flatMap((name) =>
    [0.1, 0.01, 0.001].map((limit) => [name, limit, 180]),
  );
  test.each([...small, ["drape", 0.001, 70], ["hang64", 0.001, 45]])(
    "holds on %s at %f in every frame",
    (name, maxStrain, frames) => {
      const result = measure(createSimulation, { ...scenes[name](), frames }, { mode, maxStrain });
      expect(result.maxStrain.worst).toBeLessThan(maxStrain);
      expect(result.penetration ?? 0).toBeLessThan(0.001);
      expect(result.pinError).toBeLessThan(1e-5);
    },
  );

  test.each([[[1 / 24]], [[1 / 144]], [[0.031, 0.0003, 0.011, 0, 0.02]]])(
    "holds on a runner with frames of %j s",
    (frames) => {
      const { cloth, step } = simulate(scenes.cape(), { mode });
      for (let i = 0, time = 0; time < 1.5; time += frames[i++ % frames.length]) {
        step(frames[i % frames.length]);
        expect(drawnStrain(cloth)).toBeLessThan(0.001);
        expect(cloth.stats.limitMet).toBe(true);
      }
    },
  );

  test("holds in a storm, where the real-time mode does not", () => {
    const [ours, realtime] = [mode, "realtime"].map((mode) => {
      const { cloth, world, run } = simulate(flag(24, 16), { mode, fabric: "flag" });
      let worst = 0;
      world.weather.wind.set([30, 0, 5]);
      run(2, () => (worst = Math.max(worst, drawnStrain(cloth))));
      return worst;
    });
    expect(ours).toBeLessThan(0.001);
    expect(realtime).toBeGreaterThan(0.003);
  });

  test("holds on any small mesh, with any pins, substeps and limit (seed 11)", () => {
    const side = fc.integer({ min: 2, max: 12 });
    const pins = fc.uniqueArray(fc.nat(), { maxLength: 3 });
    const limits = fc.constantFrom(0.05, 0.001, 0.0002);
    const substeps = fc.constantFrom("auto", 1, 5);
    const meshes = fc.constantFrom(grid, scatteredGrid);
    const property = fc.property(
      meshes,
      side,
      side,
      pins,
      limits,
      substeps,
      (mesh, columns, rows, drawn, maxStrain, substeps) => {
        const pinned = [...new Set(drawn.map((p) => p % (columns * rows)))];
        const { cloth, run } = simulate(mesh(columns, rows, level, pinned), { mode, maxStrain, substeps });
        let worst = 0;
        run(0.8, () => (worst = Math.max(worst, drawnStrain(cloth))));
        expect(worst).toBeLessThan(maxStrain);
        expect(cloth.recoveries).toBe(0);
      },
    );
    fc.assert(property, { seed: 11, numRuns: 60 });
  });

  test("does not lock a mesh of scattered triangles", () => {
    const [woven, scattered] = [grid, scatteredGrid].map((mesh) => {
      const { cloth, run } = simulate(mesh(21, 21, level, [220]), { mode });
      const [, height] = centreOf(run(2, () => expect(drawnStrain(cloth)).toBeLessThan(0.001)));
      return height;
    });
    // Held at its middle, a square can only hang by folding in every direction. Its mean radius is 0.4 m.
    expect(woven).toBeLessThan(-0.33);
    expect(scattered).toBeLessThan(-0.33);
  });
});

describe("a limit that cannot be met", () => {
  const border = range(400).filter((i) => i < 20 || i >= 380 || i % 20 === 0 || i % 20 === 19);
  const press = (t) => Math.min(1, t, Math.max(0, 4 - t));
  const ball = (y) => [{ a: [0, y, 0], b: [0, y, 0], radius: 0.2 }];
  test.each([
    [
      "pins are pulled apart",
      { ...grid(20, 20, upright, [0, 19]), pinsAt: (t) => [-0.5, 0, 0, 0.5 + 0.3 * press(t), 0, 0] },
    ],
    [
      "a ball is pressed into a drum",
      { ...grid(20, 20, level, border), collidersAt: (t) => ball(0.25 * press(t) - 0.3) },
    ],
  ])("is reported, calmly, while %s, and is met again after", (_, scene) => {
    const { cloth, run } = simulate(scene, { mode });
    const before = run(2.9);
    expect(largestMove(before, run(1 / 60))).toBeLessThan(0.001);
    expect(cloth.stats.limitMet).toBe(false);
    expect(cloth.stats.maxStrain).toBeGreaterThan(0.05);
    run(1.6);
    expect(cloth.stats.limitMet).toBe(true);
    expect(drawnStrain(cloth)).toBeLessThan(0.001);
    expect(cloth.recoveries).toBe(0);
  });

  test("does not spread from a stretched row of pins to the rest", () => {
    const scene = grid(20, 20, upright, range(20));
    const pinsAt = (t) => range(20).flatMap((i) => [(i / 19 - 0.5) * (1 + 0.03 * Math.min(t, 1)), 0, 0]);
    const { cloth, run } = simulate({ ...scene, pinsAt }, { mode });
    const points = run(1.5);
    const length = (p, a, b) => Math.hypot(...[0, 1, 2].map((k) => p[3 * a + k] - p[3 * b + k]));
    const strains = range(380).map((i) => length(points, i, i + 20) / length(scene.positions, i, i + 20) - 1);
    expect(Math.max(...strains)).toBeLessThan(0.001);
    expect(cloth.stats.limitMet).toBe(false);
  });
});

describe("physics", () => {
  test.each([10, 30])("a strip of %i cells with (l/c)³ = 8 droops by 41.5°", (cells) => {
    expect(Math.abs(stripDroop(cells, mode) - 41.49)).toBeLessThan(0.7);
  });

  test("a triangle that swings on two pins converges at second order", () => {
    const positions = Float32Array.of(-0.5, 0, 0, 0.5, 0, 0, 0, 0, 1);
    const pendulum = { positions, indices: Uint32Array.of(0, 2, 1), pinned: [0, 1] };
    const tips = [1, 2, 4].map((substeps) => simulate(pendulum, { mode, substeps, fabric: VACUUM }).run(1));
    expect(Math.log2(largestMove(tips[0], tips[1]) / largestMove(tips[1], tips[2]))).toBeGreaterThan(1.8);
  });

  test("a curtain in a vacuum never gains energy, even as it cracks like a whip", () => {
    const { cloth, run } = simulate(scenes.curtain32(), { mode, substeps: 6, fabric: VACUUM });
    let least = 0;
    run(3, () => {
      const energy = energyPerKg(cloth);
      expect(energy).toBeLessThan(least + 0.1);
      least = Math.min(least, energy);
    });
  });

  test.each([0, 30])("a sheet with shear %i that swings by a corner in a vacuum is not shaken up", (shear) => {
    const sheet = grid(14, 14, (u, v) => [u - 0.5, 0, v], [0]);
    const { cloth, run } = simulate(sheet, { mode, fabric: { ...VACUUM, shear } });
    run(1.5, () => expect(energyPerKg(cloth)).toBeLessThan(0.02));
  });

  test("cloth that lands on a ball does not bounce", () => {
    const collidersAt = () => [{ a: [0, -20, 0], b: [0, -20, 0], radius: 20 }];
    const sheet = { ...grid(8, 8, (u, v) => [0.3 * u, 0.3, 0.3 * v]), thickness: 0.005, collidersAt };
    const { run, positions } = simulate(sheet, { mode, fabric: VACUUM });
    run(0.25);
    run(0.3, () => expect(centreOf(positions())[1]).toBeLessThan(0.006));
  });

  test("cloth on a ball stays on it and falls asleep", () => {
    const scene = {
      ...grid(24, 24, (u, v) => [u - 0.47, 0.3, v - 0.5]),
      collidersAt: () => [{ a: [0, 0, 0], b: [0, 0, 0], radius: 0.25 }],
    };
    const { cloth, run } = simulate(scene, { mode, canSleep: true });
    expect(centreOf(run(6))[1]).toBeGreaterThan(-0.1);
    expect(cloth.stats.asleep).toBe(true);
  });
});

test("all memory is given back", () => {
  const use = () => {
    const simulation = createSimulation(scenes.cape(), { fabric: { bend: 0.01 } });
    simulation.step(0.02);
    simulation.cloth.setOrnaments([{ particles: Uint32Array.of(500, 501, 524), mass: 0.1 }]);
    simulation.cloth.configure({ ...simulation.cloth.settings, mode });
    simulation.step(0.02);
    simulation.dispose();
    return heapBytesInUse();
  };
  expect(use()).toBe(use());
});
