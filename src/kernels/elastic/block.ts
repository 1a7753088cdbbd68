// A symmetric 3×3 block is two vectors: its diagonal (xx, yy, zz) and the rest (xy, yz, zx).

export function yzx(p: v128): v128 {
  return v128.shuffle<f32>(p, p, 1, 2, 0, 3);
}

export function zxy(p: v128): v128 {
  return v128.shuffle<f32>(p, p, 2, 0, 1, 3);
}
