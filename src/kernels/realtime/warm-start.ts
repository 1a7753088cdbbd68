import { add, at, mul, splat, sub, xyz } from "../common/vector";

/** Moves each particle by a share of its last correction, at most `most` along an axis, and notes where it was. */
export function warmStart(position: usize, corrections: usize, count: u32, share: f32, most: f32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const guess = mul(xyz(v128.load(corrections + i)), splat(share));
    v128.store(position + i, add(x, f32x4.pmin(f32x4.pmax(guess, splat(-most)), splat(most))));
    v128.store(corrections + i, x);
  }
}

/** Turns the places that `warmStart` noted into how far each particle has moved since. */
export function keepCorrections(position: usize, corrections: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16)
    v128.store(corrections + i, sub(v128.load(position + i), v128.load(corrections + i)));
}
