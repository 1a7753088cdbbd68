import { onTestFinished } from "vitest";
import { createSimulation } from "../../scenes/simulation.js";
import { grid, range } from "../../scenes/grid.js";

export const VACUUM = { drag: 0, lift: 0, damping: 0 };

export { grid, range };

/** A 1.5 m by 1 m flag, pinned along x = 0. */
export const flag = (columns, rows = columns) =>
  grid(
    columns,
    rows,
    (u, v) => [1.5 * u, -v, 0],
    range(rows).map((row) => row * columns),
  );

/** A scene on the core alone, in air unless the options say otherwise. It is disposed when the test ends. */
export function simulate(scene, options = {}) {
  const simulation = createSimulation(scene, { fabric: "cotton", ...options });
  onTestFinished(simulation.dispose);
  const run = (seconds, each?) => {
    for (let frame = 0; frame < Math.round(60 * seconds); frame++) {
      simulation.step(1 / 60);
      each?.(frame);
    }
    return simulation.positions().slice();
  };
  return { ...simulation, run };
}

export function centreOf(positions) {
  const sum = [0, 0, 0];
  positions.forEach((value, i) => (sum[i % 3] += (3 * value) / positions.length));
  return sum;
}

/** The furthest that any vertex is between two sets of positions. */
export function largestMove(a, b) {
  let largest = 0;
  for (let i = 0; i < a.length; i += 3)
    largest = Math.max(largest, Math.hypot(a[i] - b[i], a[i + 1] - b[i + 1], a[i + 2] - b[i + 2]));
  return largest;
}
