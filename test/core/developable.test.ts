import { describe, expect, test } from "vitest";
import { scenes } from "../../scenes/standard.js";
import { DISCS, DISC_FABRIC, discOnRod, lattice, meanDrop, topSag } from "../../scenes/lattices.js";
import { settleConforming } from "../reference/conforming.js";
import { cornersAt, strains } from "../reference/developable.js";
import { VACUUM, centreOf, largestMove, range, simulate } from "../support/simulation.js";

const EXACT = { mode: "developable", maxStrain: 1e-4 };

function nodesOf(cloth) {
  const { position, count } = cloth.solver.nodes;
  return range(count).map((node) => [...position.f32.subarray(4 * node, 4 * node + 3)]);
}

const elementStrain = (cloth) => Math.max(...strains(cloth.sheet, nodesOf(cloth)).map(Math.abs));

describe.each([
  ["regular", 0],
  ["irregular", 3],
])("a square of %s triangles, pinned at two corners", (_, seed) => {
  const scene = lattice(16, 16, (u, v) => [u - 0.5, 0, v], { seed, pinned: [0, 15] });

  test("holds 1e-4 as it swings, and its border conforms", () => {
    const { cloth, run, positions } = simulate(scene, { ...EXACT, fabric: VACUUM });
    let lowest = 0;
    run(1.2, (frame) => {
      expect(cloth.stats.limitMet).toBe(true);
      if (frame % 4 === 0) expect(elementStrain(cloth)).toBeLessThan(1.01e-4);
      lowest = Math.min(lowest, centreOf(positions())[1]);
    });
    expect(lowest).toBeLessThan(-0.48);
    for (const [first, ...others] of cornersAt(cloth.sheet, nodesOf(cloth)).slice(-16))
      for (const other of others) expect(largestMove(first, other)).toBeLessThan(5e-5);
  });

  test("hangs with a straight top edge, where woven cloth sags", () => {
    const sag = (options) => topSag(simulate(scene, options).run(3), scene);
    expect(sag(EXACT)).toBeLessThan(0.002);
    expect(sag({ mode: "elastic" })).toBeGreaterThan(0.01);
  });
});

test("a disc droops equally over a rod in any direction, where a conforming mesh locks", () => {
  const runs = DISCS.map(([degrees, seed]) => {
    const scene = discOnRod(17, degrees, seed);
    const { cloth, run } = simulate(scene, { ...EXACT, fabric: DISC_FABRIC });
    return { scene, area: cloth.sheet.area, drop: meanDrop(run(1), cloth.sheet.area) };
  });
  const drops = runs.map(({ drop }) => drop);
  expect(Math.max(...drops) / Math.min(...drops)).toBeLessThan(1.1);

  // With no bending stiffness at all, it folds along a row of edges and hardly at all across its diagonals.
  const [along, across] = [runs[0], runs[2]].map(({ scene, area }) =>
    meanDrop(settleConforming(scene, 1, 200).positions, area),
  );
  expect(along).toBeGreaterThan(drops[0]);
  expect(across).toBeLessThan(drops[2] / 2);
});

test.each([0, 3])("a stiff strip with (l/c)³ = 8 droops by Peirce's 41.5° and stays there (seed %i)", (seed) => {
  const scene = lattice(9, 22, (u, v) => [0.16 * u, 0, 0.42 * v - 0.02], { seed, steadyRows: 2, pinned: range(18) });
  const { run } = simulate(scene, {
    mode: "developable",
    fabric: { density: 0.2, bend: 0.2 * 9.81 * 0.2 ** 3, drag: 10, lift: 0 },
  });
  const [first, second] = [1.75, 0.25].map((seconds) => {
    const [, y, z] = run(seconds).slice(-15);
    return (Math.atan2(-y, z) * 180) / Math.PI;
  });
  expect(Math.abs(second - 41.5)).toBeLessThan(3);
  expect(Math.abs(second - first)).toBeLessThan(0.5);
});

test("a running cape holds 1e-4 in every frame", () => {
  const { cloth, run } = simulate(scenes.cape(), { ...EXACT, fabric: VACUUM });
  run(1.5, () => expect(cloth.stats.maxStrain).toBeLessThan(1.01e-4));
});

test("a stiff sheet swings in a vacuum, and keeps its energy", () => {
  const scene = lattice(8, 8, (u, v) => [u, -0.8 * v, 0.6 * v], { pinned: range(8) });
  const { run, positions } = simulate(scene, { ...EXACT, fabric: { ...VACUUM, bend: 1 } });
  const reach = [];
  run(3.6, () => reach.push(positions().at(-1)));
  // A rod of 1 m let go at 37° has a period of 1.68 s.
  const peak = Math.max(...reach.slice(150));
  expect(peak).toBeGreaterThan(0.58);
  expect(peak).toBeLessThan(0.605);
  expect((reach.indexOf(peak) + 1) / 120).toBeCloseTo(1.68, 1.3);
});

test("limp fabric keeps its area, and does not fold between its particles", () => {
  const scene = lattice(
    25,
    8,
    (u, v) => [(0.2 + 0.3 * v) * Math.cos(6 * u), -0.6 * v, (0.2 + 0.3 * v) * Math.sin(6 * u)],
    { pinned: range(25) },
  );
  const girth = (points) =>
    range(24).reduce(
      (sum, i) => sum + largestMove(...[100 + i, 101 + i].map((v) => points.slice(3 * v, 3 * v + 3))),
      0,
    );
  const { run } = simulate(scene, { mode: "developable", fabric: { bend: 0 } });
  expect(girth(run(1.5)) / girth(scene.positions)).toBeGreaterThan(0.9);
});

describe("a limit that is out of reach leaves the sheet calm, is reported, and comes back", () => {
  const ramp = (t) => Math.max(0, Math.min(t / 0.5, 1, (3 - t) / 0.5));
  const level = (pinned) => lattice(10, 10, (u, v) => [u, 0, v], { pinned });
  const ball = (t) => [0.5, 0.1 * ramp(t) - 0.21, 0.5];
  const border = range(100).filter((v) => v < 10 || v > 89 || v % 10 === 0 || v % 10 === 9);
  const framed = { ...level(border), collidersAt: (t) => [{ a: ball(t), b: ball(t), radius: 0.2 }] };
  test.each([
    ["pins pulled apart", { ...level([0, 9]), pinsAt: (t) => [0, 0, 0, 1 + 0.3 * ramp(t), 0, 0] }, 0.003],
    ["a smooth ball pushed into a framed sheet", { ...framed, friction: 0 }, 0.003],
    // Here the drawn mesh sticks and slips on the ball.
    ["a rough one", framed, 0.015],
  ])("%s", (_, scene, most) => {
    const { cloth, run } = simulate(scene, { mode: "developable", fabric: "parchment" });
    const held = run(2.4);
    expect(cloth.stats.limitMet).toBe(false);
    expect(largestMove(held, run(1 / 60))).toBeLessThan(most);
    run(1.6);
    expect(cloth.stats.limitMet).toBe(true);
    expect(cloth.recoveries).toBe(0);
  });
});
