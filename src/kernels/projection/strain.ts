import { add, div, dotWide, lane0, lane1, lane2, lane3, mul, splat, sub } from "../common/vector";

function largest(v: v128): f32 {
  const pairs = f32x4.pmax(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return max<f32>(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/**
 * Writes three floats: the largest strain of the edges that can move, the largest of all, and the sum of the squares of
 * the movable edges' strain beyond `target`. `bundles` is laid out by cooking/thread-bundles.ts.
 */
export function measureStrain(out: usize, position: usize, bundles: usize, count: u32, target: f32): void {
  const zero = splat(0);
  const allowed = splat((1 + target) * (1 + target));
  let worstFree = zero;
  let worst = zero;
  let excess = zero;
  for (let row = bundles; count > 0; count--, row += 32) {
    let x = zero;
    let y = zero;
    let z = zero;
    let w = zero;
    const first = row;
    const last = row + 32 * load<usize>(row, 16);
    for (; row <= last; row += 32) {
      const a = v128.load(position + load<usize>(row));
      const b = v128.load(position + load<usize>(row, 4));
      const c = v128.load(position + load<usize>(row, 8));
      const d = v128.load(position + load<usize>(row, 12));
      const dx = sub(lane0(a, b, c, d), x);
      const dy = sub(lane1(a, b, c, d), y);
      const dz = sub(lane2(a, b, c, d), z);
      const free = f32x4.gt(add(lane3(a, b, c, d), w), zero);
      x = lane0(a, b, c, d);
      y = lane1(a, b, c, d);
      z = lane2(a, b, c, d);
      w = lane3(a, b, c, d);
      if (row == first) continue;
      const rest = v128.load(row, 16);
      const squared = v128.and(div(dotWide(dx, dy, dz, dx, dy, dz), mul(rest, rest)), f32x4.ne(rest, zero));
      const movable = v128.and(squared, free);
      const over = f32x4.pmax(sub(movable, allowed), zero);
      worst = f32x4.pmax(worst, squared);
      worstFree = f32x4.pmax(worstFree, movable);
      excess = add(excess, mul(over, over));
    }
    row = last;
  }
  store<f32>(out, sqrt<f32>(largest(worstFree)) - 1);
  store<f32>(out, sqrt<f32>(largest(worst)) - 1, 4);
  const sum = add(excess, v128.shuffle<f32>(excess, excess, 2, 3, 0, 1));
  store<f32>(out, (f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1)) / 4, 8);
}
