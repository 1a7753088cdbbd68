import { describe, expect, test } from "vitest";
import { PAIRS, benchRunner, runSwapping, sprinter } from "../../scenes/swapping.js";
import { addCloth, createGrid, createScene, worldPositions } from "../support/scene.js";
import { energyPerKg } from "../support/energy.js";
import { VACUUM, grid, simulate } from "../support/simulation.js";

describe.each([
  ["the bench's runner", benchRunner, PAIRS.filter((pair) => !pair.includes("shell") && !pair.includes("developable"))],
  ["a skinned sprinter", sprinter, PAIRS],
])("swapping every 10 frames on %s", (_, create, pairs) => {
  const unswapped = {};
  test.each(pairs)("between %s and %s makes no jump and adds no energy", (first, second) => {
    const alone = [first, second].map((mode) => (unswapped[mode] ??= runSwapping(create, mode, mode)));
    const most = (key) => Math.max(...alone.map((result) => result[key]));
    const swapped = runSwapping(create, first, second);
    expect(swapped.move).toBeLessThan(1.5 * Math.min(...alone.map(({ move }) => move)));
    // The runner does work on the cape, and the flapping is chaotic, so two runs agree only to a few percent.
    expect(swapped.mean).toBeLessThan(1.02 * most("mean"));
    expect(swapped.peak).toBeLessThan(1.08 * most("peak"));
  });
});

test.each(PAIRS)("a sheet that swings by a corner in a vacuum gains no energy from swaps of %s and %s", (...modes) => {
  const sheet = grid(12, 12, (u, v) => [u - 0.5, 0, v], [0]);
  const { cloth, run } = simulate(sheet, { mode: modes[0], fabric: VACUUM });
  for (let swaps = 1; swaps <= 8; swaps++) {
    // It starts at 0, and its fall turns 7 J/kg into motion.
    run(10 / 60, () => expect(energyPerKg(cloth)).toBeLessThan(0.15));
    cloth.configure({ ...cloth.settings, mode: modes[swaps % 2] });
  }
  expect(energyPerKg(cloth)).toBeLessThan(0);
});

test.each(["realtime", "inextensible"])(
  "%s takes up a knit's stretch over a few frames, and is not flung by it",
  (mode) => {
    const { scene, step } = createScene();
    const mesh = createGrid(scene, 15, 15);
    const cloth = addCloth(mesh, {
      mode: "elastic",
      fabric: { preset: "jersey", stretch: 8, drag: 4 },
      pin: "top",
      canSleep: false,
    });
    step(200);
    const hem = () => worldPositions(mesh).at(-2);
    const stretch = -0.5 - hem();
    expect(stretch).toBeGreaterThan(0.04);
    cloth.mode = mode;
    for (let frame = 0, last = hem(); frame < 20; frame++, last = hem()) {
      step();
      expect(hem() - last).toBeLessThan(stretch / 4);
      expect(hem()).toBeLessThan(-0.499);
      if (frame === 2 && mode === "inextensible") expect(cloth.stats.limitMet).toBe(false);
    }
    expect(cloth.stats.maxStrain).toBeLessThan(0.001);
    expect(cloth.stats.limitMet).toBe(true);
  },
);
