import { expect, test } from "vitest";
import { G, combine, lossAgainstEuler, onCircle, pendulumError, runBdf2 } from "../../scenes/pendulum.js";

test("the step is English and Bridson's equations 13 and 14", () => {
  const h = 1 / 60;
  const states = runBdf2([1, 0], h, 120);
  for (let n = 4; n < states.length; n++) {
    const [before, last] = states.slice(n - 2, n);
    const x = onCircle(
      combine(
        [4 / 3, last.x],
        [-1 / 3, before.x],
        [(8 / 9) * h, last.v],
        [(-2 / 9) * h, before.v],
        [(4 / 9) * h * h, [0, -G]],
      ),
    );
    const v = combine([1.5 / h, x], [-2 / h, last.x], [0.5 / h, before.x]);
    expect(states[n]).toEqual({ x: x.map((c) => expect.closeTo(c, 5)), v: v.map((c) => expect.closeTo(c, 3)) });
  }
});

test("halving the step quarters a constrained pendulum's error", () => {
  const errors = [60, 120, 240].map(pendulumError);
  for (const i of [0, 1]) expect(Math.log2(errors[i] / errors[i + 1])).toBeGreaterThan(1.85);
});

test.each([60, 240])("at %i steps a second it loses under a fifth of what backward Euler loses", (rate) => {
  expect(lossAgainstEuler(rate)).toBeLessThan(1 / 5);
});

test("a particle that hits a floor stays on it, wherever in the step it lands", () => {
  for (let height = 1; height < 1.008; height += 0.001) {
    const states = runBdf2([0, height], 1 / 600, 400, ([x, y]) => [x, Math.max(y, 0)]);
    const after = states.slice(states.findIndex(({ x }) => x[1] === 0));
    expect(Math.max(...after.map(({ x }) => x[1]))).toBeLessThan(2e-4);
    expect(Math.abs(states.at(-1).v[1])).toBeLessThan(1e-5);
  }
});
