import { add, addMul, div, dot, mul, splat, splatW, sub, subMul, xyz } from "../common/vector";

function pushApart(position: usize, lane: usize, stiffness: v128): void {
  const signed = load<f32>(lane, 48);
  if (signed >= 0) return;
  const from = position + load<usize>(lane);
  const to = position + load<usize>(lane, 32);
  const a = v128.load(from);
  const b = v128.load(to);
  const edge = xyz(sub(b, a));
  const length = f32x4.sqrt(add(dot(edge, edge), splat(1e-24)));
  const error = f32x4.pmin(add(length, splat(signed)), splat(0));
  const softness = addMul(splat(1), splatW(add(a, b)), stiffness);
  const impulse = mul(edge, div(mul(error, stiffness), mul(length, softness)));
  v128.store(from, addMul(a, impulse, splatW(a)));
  v128.store(to, subMul(b, impulse, splatW(b)));
}

/**
 * Gives each edge that may shorten a soft spring against it. Held rigidly, such edges lock a mesh; left free, they let
 * a skirt shrink into a tube and never fold. `stiffness` is in N/m, times h².
 */
export function resistShortening(position: usize, bundles: usize, count: u32, stiffness: f32): void {
  for (let row = bundles; count > 0; count--, row += 32) {
    for (const last = row + 32 * load<usize>(row, 16); row < last; row += 32)
      for (let lane = row; lane < row + 16; lane += 4) pushApart(position, lane, splat(stiffness));
  }
}
