import { describe, expect, test } from "vitest";
import { distance } from "../../src/cooking/sheet.js";
import { FABRICS } from "../../src/simulation/fabrics.js";
import { grid, largestMove, range, simulate } from "../support/simulation.js";

const N = 17;
const LAST = N * N - 1;
/** A 1 m square that stands on a corner. */
const diamond = (pinned) => grid(N, N, (u, v) => [(u - v) * Math.SQRT1_2, -(u + v) * Math.SQRT1_2, 0], pinned);

describe.each(["realtime", "inextensible"])("in %s", (mode) => {
  const threadLimit = mode === "realtime" ? 0.01 : 0.001;

  test.each([FABRICS.silk, FABRICS.cotton, { density: 0.2, shear: 1 }])(
    "a square of shear $shear hung by a corner lengthens as a trellis does",
    ({ density, shear }) => {
      // The least of G (λ² − 1)² / 2 − ρ g λ / √2.
      const energy = (stretch) => (shear * (stretch ** 2 - 1) ** 2) / 2 - density * 9.81 * stretch * Math.SQRT1_2;
      const right = range(4000).reduce((a, b) => (energy(1 + b / 1e4) < energy(1 + a / 1e4) ? b : a)) / 1e4;
      const { cloth, run } = simulate(diamond([0]), { mode, fabric: { density, shear } });
      // Along the diagonal, which the folds bend a little.
      const end = run(3);
      const growth =
        range(N - 1).reduce((sum, i) => sum + distance(end, i * (N + 1), (i + 1) * (N + 1)), 0) / Math.SQRT2 - 1;
      expect(growth / right).toBeGreaterThan(0.75);
      expect(growth / right).toBeLessThan(1.25);
      expect(cloth.stats.maxStrain).toBeLessThan(threadLimit);
    },
  );

  test.each(["silk", "denim"])(
    "%s pulled a fifth longer on the bias stretches no thread, and is not flung when let go",
    (fabric) => {
      let held = true;
      const pinsAt = (t) => [0, 0, 0, ...(held ? [0, -Math.SQRT2 * (1 + 0.2 * Math.min(t, 1)), 0] : [])];
      const { cloth, run, positions } = simulate({ ...diamond([0, LAST]), pinsAt }, { mode, fabric });
      run(2);
      expect(cloth.stats.maxStrain).toBeLessThan(threadLimit);
      held = false;
      cloth.setPins(Uint32Array.of(0));
      run(1, () => expect(positions()[3 * LAST + 1]).toBeLessThan(-1));
    },
  );

  test.each([0.05, 0.15, 0.5])("a curtain pulled %d m too far does not recoil when let go", (excess) => {
    const rail = range(N).flatMap((i) => [i / (N - 1), 0, 0]);
    let held = true;
    const hand = (s) => [0.5, -(1 + excess * s) * Math.cos(s), (1 + excess * s) * Math.sin(s)];
    const pinsAt = (t) => (held ? [...rail, ...hand(Math.min(t, 1))] : rail);
    const scene = grid(N, N, (u, v) => [u, -v, 0], [...range(N), LAST - (N >> 1)]);
    const { cloth, run, positions } = simulate({ ...scene, pinsAt }, { mode });
    let last = run(1.5);
    held = false;
    cloth.setPins(Uint32Array.from(range(N)));
    run(1, () => {
      const now = positions().slice();
      // A free swing, and the excess taken back in two frames.
      expect(60 * largestMove(now, last)).toBeLessThan(5 + 30 * excess);
      expect(Math.max(...now.filter((_, i) => i % 3 === 1))).toBeLessThan(0.05);
      last = now;
    });
  });
});
