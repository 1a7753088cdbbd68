// BDF2 (English and Bridson, eq. 13 and 14), written in the change c of the mean velocity u from one step to the next:
//
//   c* = 4/9 h F/m + 2/3 cₙ − 1/9 cₙ₋₁      x* = xₙ + h (uₙ + c*)      vₙ₊₁ = uₙ₊₁ + cₙ₊₁ / 2
//
// This is the paper's step with the positions differenced out, so it keeps gravity in float32 at small h, and it shows
// what the method remembers: the last two accelerations.
import { add, addMul, at, div, dot, mul, splat, splatW, sub, subMul, xyz } from "../common/vector";

/** A remembered change may be this many times the last one's part along it, plus the `allowance`. */
const GROWTH: f32 = 1.1;

/** Leaves u* in `velocity`, and c* in `older`. `forceStep` is the factor of F/m in c*. */
export function predict(
  position: usize,
  previous: usize,
  velocity: usize,
  acceleration: usize,
  latest: usize,
  older: usize,
  count: u32,
  seconds: f32,
  forceStep: f32,
): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const last = v128.load(latest + i);
    const remembered = subMul(mul(last, splat(2 / 3.0)), v128.load(older + i), splat(1 / 9.0));
    const change = addMul(remembered, v128.load(acceleration + i), splat(forceStep));
    const mean = add(subMul(v128.load(velocity + i), last, splat(0.5)), change);
    v128.store(older + i, change);
    v128.store(previous + i, x);
    v128.store(velocity + i, mean);
    v128.store(position + i, addMul(x, mean, splat(seconds)));
  }
}

/**
 * Takes what moved the particles since `predict` into their velocities, and leaves cₙ₊₁ in `older`.
 *
 * Remembering an impact would repeat it: a particle that a floor stops leaves at up to 1.25 times its speed. So the
 * remembered change may only grow by `allowance` (m/s) and `GROWTH` in a step. The rest acts once, as in backward Euler.
 * A force held back in this way lags, and a lagging spring pumps energy into the cloth. So a particle that is where
 * `untouched` has it, if that is given, has the wider `freeAllowance`.
 *
 * `gain` is 2 after a first step, whose change covers half a step.
 */
export function finish(
  position: usize,
  previous: usize,
  velocity: usize,
  latest: usize,
  older: usize,
  count: u32,
  seconds: f32,
  gain: f32,
  allowance: f32,
  untouched: usize,
  freeAllowance: f32,
): void {
  const h = splat(seconds);
  const rate = xyz(splat(1 / seconds));
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const mean = v128.load(velocity + i);
    const correction = mul(sub(x, addMul(v128.load(previous + i), mean, h)), rate);
    const whole = mul(add(v128.load(older + i), correction), splat(gain));
    const squared = add(dot(whole, whole), splat(1e-30));
    const expected = f32x4.pmax(dot(whole, v128.load(latest + i)), splat(0));
    const free = untouched != 0 && i32x4.all_true(f32x4.eq(x, v128.load(untouched + i)));
    const most = addMul(mul(f32x4.sqrt(squared), splat(free ? freeAllowance : allowance)), expected, splat(GROWTH));
    const share = v128.and(f32x4.pmin(div(most, squared), splat(1)), f32x4.gt(splatW(x), splat(0)));
    const change = mul(whole, share);
    v128.store(older + i, change);
    v128.store(velocity + i, addMul(add(mean, correction), change, splat(0.5)));
  }
}
