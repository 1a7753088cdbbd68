import { expect, onTestFinished, test } from "vitest";
import { Particles } from "../../src/mesh/particles.js";
import { Bdf2 } from "../../src/solvers/bdf2.js";

const G = 9.81;
const onCircle = (x) => x.map((value) => value / Math.hypot(...x));
const combine = (...terms) => [0, 1].map((k) => terms.reduce((sum, [scale, vector]) => sum + scale * vector[k], 0));
const energy = ({ x, v }) => (v[0] ** 2 + v[1] ** 2) / 2 + G * x[1];

/** One particle under gravity, put back on its constraint by `project`. Returns its state after each step. */
function run(start, h, steps, project = onCircle) {
  const particles = new Particles(1);
  const bdf2 = new Bdf2(particles);
  onTestFinished(() => [particles, bdf2].forEach((part) => part.dispose()));
  const { position, velocity, acceleration } = particles;
  position.f32.set([...start, 0, 1]);
  acceleration.f32[1] = -G;
  return Array.from({ length: steps }, () => {
    bdf2.predict(h);
    position.f32.set(project([position.f32[0], position.f32[1]]));
    bdf2.finish(h);
    return { x: [...position.f32.subarray(0, 2)], v: [...velocity.f32.subarray(0, 2)] };
  });
}

/** The pendulum let go from level, by Runge-Kutta on its angle. */
function exactPendulum(seconds) {
  const h = seconds / 5000;
  const rate = ([angle, speed]) => [speed, -G * Math.sin(angle)];
  let y = [Math.PI / 2, 0];
  for (let i = 0; i < 5000; i++) {
    const a = rate(y);
    const b = rate(combine([1, y], [h / 2, a]));
    const c = rate(combine([1, y], [h / 2, b]));
    const d = rate(combine([1, y], [h, c]));
    y = combine([1, y], [h / 6, a], [h / 3, b], [h / 3, c], [h / 6, d]);
  }
  return [Math.sin(y[0]), -Math.cos(y[0])];
}

test("the step is English and Bridson's equations 13 and 14", () => {
  const h = 1 / 60;
  const states = run([1, 0], h, 120);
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
  const exact = exactPendulum(1);
  const errors = [60, 120, 240].map((rate) =>
    Math.hypot(...combine([1, run([1, 0], 1 / rate, rate).at(-1).x], [-1, exact])),
  );
  for (const i of [0, 1]) expect(Math.log2(errors[i] / errors[i + 1])).toBeGreaterThan(1.85);
});

test.each([60, 240])("at %i steps a second it loses under a fifth of what backward Euler loses", (rate) => {
  const h = 1 / rate;
  let euler = { x: [1, 0], v: [0, 0] };
  for (let i = 0; i < 5 * rate; i++) {
    const x = onCircle(combine([1, euler.x], [h, euler.v], [h * h, [0, -G]]));
    euler = { x, v: combine([rate, x], [-rate, euler.x]) };
  }
  expect(Math.abs(energy(run([1, 0], h, 5 * rate).at(-1)))).toBeLessThan(-energy(euler) / 5);
});

test("a particle that hits a floor stays on it, wherever in the step it lands", () => {
  for (let height = 1; height < 1.008; height += 0.001) {
    const states = run([0, height], 1 / 600, 400, ([x, y]) => [x, Math.max(y, 0)]);
    const after = states.slice(states.findIndex(({ x }) => x[1] === 0));
    expect(Math.max(...after.map(({ x }) => x[1]))).toBeLessThan(2e-4);
    expect(Math.abs(states.at(-1).v[1])).toBeLessThan(1e-5);
  }
});
