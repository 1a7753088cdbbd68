import {
  addMul,
  at,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  lerp,
  mul,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  xyz,
} from "../common/vector";

function fromCentre(position: usize, last: usize, next: usize, t: v128): v128 {
  return sub(v128.load(position), lerp(v128.load(last), v128.load(next), t));
}

/**
 * Keeps each free particle inside its own sphere (`side` 1) or outside it (`side` −1). The centres are `progress` of
 * the way from `last` to `next`, and `slack` loosens every radius. `count` is a multiple of four.
 */
export function confine(
  position: usize,
  last: usize,
  next: usize,
  radii: usize,
  count: u32,
  progress: f32,
  side: f32,
  slack: f32,
): void {
  const t = splat(progress);
  const zero = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 64, radii += 16) {
    const p = position + i;
    const a = fromCentre(p, last + i, next + i, t);
    const b = fromCentre(p + 16, last + i + 16, next + i + 16, t);
    const c = fromCentre(p + 32, last + i + 32, next + i + 32, t);
    const d = fromCentre(p + 48, last + i + 48, next + i + 48, t);
    const x = lane0(a, b, c, d);
    const y = lane1(a, b, c, d);
    const z = lane2(a, b, c, d);
    const squared = dotWide(x, y, z, x, y, z);
    const radius = f32x4.pmax(addMul(v128.load(radii), splat(side), splat(slack)), zero);
    const broken = f32x4.gt(mul(subMul(squared, radius, radius), splat(side)), zero);
    if (!v128.any_true(broken)) continue;
    const free = f32x4.gt(lane3(v128.load(p), v128.load(p, 16), v128.load(p, 32), v128.load(p, 48)), zero);
    const length = f32x4.pmax(f32x4.sqrt(squared), splat(1e-9));
    const excess = v128.and(div(sub(length, radius), length), v128.and(broken, free));
    v128.store(p, subMul(v128.load(p), xyz(a), splatX(excess)));
    v128.store(p, subMul(v128.load(p, 16), xyz(b), splatY(excess)), 16);
    v128.store(p, subMul(v128.load(p, 32), xyz(c), splatZ(excess)), 32);
    v128.store(p, subMul(v128.load(p, 48), xyz(d), splatW(excess)), 48);
  }
}

/** Turns each normal into the point that lies its `depths` behind the target. */
export function placeBehind(normals: usize, targets: usize, depths: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16, depths += 4)
    v128.store(normals + i, subMul(v128.load(targets + i), v128.load(normals + i), v128.load32_splat(depths)));
}
