import { addMul, at, lerp, splat, sub } from "../common/vector";

/** The share of a change in force that joins the held part each time. */
const UPTAKE: f32 = 0.35;

export function copyVectors(to: usize, from: usize, count: u32): void {
  memory.copy(to, from, at(0, count));
}

/**
 * Splits a fresh `acceleration`, meant to last `seconds`, into a steady part that stays in it and a kick.
 *
 * Held whole, a damping force outlasts the fast vibration that it answered and ends up feeding it. Given whole as a
 * kick, a steady force makes resting cloth tremble. `held` is the steady part from last time.
 */
export function splitForces(acceleration: usize, held: usize, velocity: usize, count: u32, seconds: f32): void {
  const h = splat(seconds);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const fresh = v128.load(acceleration + i);
    const steady = lerp(v128.load(held + i), fresh, splat(UPTAKE));
    v128.store(acceleration + i, steady);
    v128.store(velocity + i, addMul(v128.load(velocity + i), sub(fresh, steady), h));
  }
}
