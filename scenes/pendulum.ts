// BDF2 on a 1 m pendulum that is let go from level.
import { Particles } from "../src/cooking/particles.js";
import { Bdf2 } from "../src/solvers/common/bdf2.js";

export const G = 9.81;
export const onCircle = (x: number[]) => x.map((value) => value / Math.hypot(...x));
export const combine = (...terms: [scale: number, vector: number[]][]) =>
  [0, 1].map((k) => terms.reduce((sum, [scale, vector]) => sum + scale * vector[k], 0));
const energy = ({ x, v }: { x: number[]; v: number[] }) => (v[0] ** 2 + v[1] ** 2) / 2 + G * x[1];

/** One particle under gravity, put back on its constraint by `project`. Returns its state after each step. */
export function runBdf2(start: number[], h: number, steps: number, project = onCircle) {
  const particles = new Particles(1);
  const bdf2 = new Bdf2(particles);
  const { position, velocity, acceleration } = particles;
  position.f32.set([...start, 0, 1]);
  acceleration.f32[1] = -G;
  const states = Array.from({ length: steps }, () => {
    bdf2.predict(h);
    position.f32.set(project([position.f32[0], position.f32[1]]));
    bdf2.finish(h);
    return { x: [...position.f32.subarray(0, 2)], v: [...velocity.f32.subarray(0, 2)] };
  });
  for (const part of [particles, bdf2]) part.dispose();
  return states;
}

/** The pendulum let go from level, by Runge-Kutta on its angle. */
function exactPendulum(seconds: number) {
  const h = seconds / 5000;
  const rate = ([angle, speed]: number[]) => [speed, -G * Math.sin(angle)];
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

/** How far the bob is from its true place after 1 s at `rate` steps a second, in metres. */
export const pendulumError = (rate: number) =>
  Math.hypot(...combine([1, runBdf2([1, 0], 1 / rate, rate).at(-1)!.x], [-1, exactPendulum(1)]));

/** The change of energy over 5 s, as a share of what backward Euler loses. */
export function lossAgainstEuler(rate: number) {
  const h = 1 / rate;
  let euler = { x: [1, 0], v: [0, 0] };
  for (let i = 0; i < 5 * rate; i++) {
    const x = onCircle(combine([1, euler.x], [h, euler.v], [h * h, [0, -G]]));
    euler = { x, v: combine([rate, x], [-rate, euler.x]) };
  }
  return Math.abs(energy(runBdf2([1, 0], h, 5 * rate).at(-1)!)) / -energy(euler);
}
