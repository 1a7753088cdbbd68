import { accumulate, add, addMul, at, dot, mul, splat, splatW, sub, withW, xyz } from "../common/vector";
import { packed } from "./matrix";

/**
 * The gravity rows of eq. 10: each particle's goal is a `fall` for each m/s² of its acceleration away from where its
 * momentum leads, with a weight of `weight` times its mass. Also writes `lead`, that starting guess.
 */
export function aimParticles(
  goals: usize,
  lead: usize,
  position: usize,
  step: usize,
  acceleration: usize,
  count: u32,
  momentum: f32,
  fall: f32,
  weight: f32,
): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const ahead = addMul(v128.load(position + i), v128.load(step + i), splat(momentum));
    // w is the mass.
    const pull = v128.load(acceleration + i);
    v128.store(lead + i, ahead);
    v128.store(goals + i, withW(addMul(ahead, pull, splat(fall)), mul(pull, splat(weight))));
  }
}

/** Starts Lᵀb with the rows of `goals`. */
export function pullParticles(force: usize, trial: usize, goals: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const goal = v128.load(goals + i);
    v128.store(force + i, xyz(mul(sub(goal, v128.load(trial + i)), splatW(goal))));
  }
}

/** Keeps three floats of each four, in place. */
export function pack(vectors: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) v128.store(vectors + packed(i), v128.load(vectors + i));
}

/** Adds a packed solution to `trial`. Returns the longest move. */
export function advance(trial: usize, solution: usize, count: u32): f32 {
  let longest = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const move = xyz(v128.load(solution + packed(i)));
    accumulate(trial + i, move);
    longest = f32x4.max(longest, dot(move, move));
  }
  return sqrt(f32x4.extract_lane(longest, 0));
}

/** step = trial − position. Writes the longest move, the mean one, and the fall of the centre of mass along `acceleration`. */
export function measureStep(
  step: usize,
  position: usize,
  trial: usize,
  acceleration: usize,
  count: u32,
  out: usize,
): void {
  let longest = splat(0);
  let sum = splat(0);
  let work = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const move = xyz(sub(v128.load(trial + i), v128.load(position + i)));
    const pull = v128.load(acceleration + i);
    const length = f32x4.sqrt(dot(move, move));
    v128.store(step + i, move);
    longest = f32x4.max(longest, length);
    sum = add(sum, length);
    work = addMul(work, dot(move, pull), splatW(pull));
  }
  store<f32>(out, f32x4.extract_lane(longest, 0));
  store<f32>(out, f32x4.extract_lane(sum, 0) / <f32>count, 4);
  store<f32>(out, f32x4.extract_lane(work, 0) / <f32>count, 8);
}
