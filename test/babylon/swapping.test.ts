import { describe, expect, test } from "vitest";
import { createBabylon } from "../../bench/babylon.js";
import { scenes } from "../../bench/scenes.js";
import { CLIPS, Figure } from "../../playground/figure.js";
import { createCape } from "../../src/index.js";
import { MODES } from "../../src/simulation/settings.js";
import { addCloth, createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";

const FRAME = 1 / 60;

function benchRunner(mode) {
  const { cloth, step, positions, dispose } = createBabylon(scenes.cape(), { mode });
  return { cloth, dispose, frames: 80, advance: () => step(FRAME), points: () => Float64Array.from(positions()) };
}

function sprinter(mode) {
  const { scene, step } = createScene();
  const figure = new Figure(scene);
  const cape = createCape("cape", { character: figure.root, columns: 11, rows: 15 }, scene);
  const cloth = addCloth(cape, { mode, pin: "top", character: figure.root, levelOfDetail: false });
  const advance = (frame) => {
    figure.pose("sprint", frame * FRAME);
    figure.root.position.z += Math.min(frame / 30, 1) * CLIPS.sprint.speed * FRAME;
    step();
  };
  return { cloth, frames: 80, advance, points: () => worldPositions(cape) };
}

/** The longest move of a vertex in a frame, and the cloth's energy in J/kg at its highest and on average. */
function run(create, first, second) {
  const { cloth, frames, advance, points, dispose } = create(first);
  cloth.prepare(second);
  advance(0);
  let last = points();
  let move = 0;
  const energies = [];
  for (let frame = 1; frame < frames; frame++) {
    if (frame % 10 === 0 && first !== second) cloth.mode = frame % 20 ? second : first;
    advance(frame);
    const now = points();
    const sum = now.reduce((total, x, i) => total + ((x - last[i]) / FRAME) ** 2 / 2 + (i % 3 === 1 ? 9.81 * x : 0), 0);
    energies.push((3 * sum) / now.length);
    move = Math.max(move, largestMove(last, now));
    last = now;
  }
  expect(cloth.error).toBeNull();
  dispose?.();
  return { move, peak: Math.max(...energies), mean: energies.reduce((sum, energy) => sum + energy) / energies.length };
}

const PAIRS = MODES.flatMap((first, i) => MODES.slice(i + 1).map((second) => [first, second]));

describe.each([
  ["the bench's runner", benchRunner, PAIRS.filter((pair) => !pair.includes("shell") && !pair.includes("developable"))],
  ["a skinned sprinter", sprinter, PAIRS],
])("swapping every 10 frames on %s", (_, create, pairs) => {
  const unswapped = {};
  test.each(pairs)("between %s and %s makes no jump and adds no energy", (first, second) => {
    const alone = [first, second].map((mode) => (unswapped[mode] ??= run(create, mode, mode)));
    const most = (key) => Math.max(...alone.map((result) => result[key]));
    const swapped = run(create, first, second);
    if (process.env.SHOW)
      console.log(
        first,
        second,
        JSON.stringify([swapped, ...alone], (k, v) => (typeof v === "number" ? +v.toFixed(3) : v)),
      );
    expect(swapped.move).toBeLessThan(1.5 * Math.min(...alone.map(({ move }) => move)));
    // The runner does work on the cape, and the flapping is chaotic, so two runs agree only to a few percent.
    expect(swapped.mean).toBeLessThan(1.02 * most("mean"));
    expect(swapped.peak).toBeLessThan(1.08 * most("peak"));
  });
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
