import {
  addMul,
  at,
  cross,
  div,
  dot,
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

export { openFolds } from "./folds";
export { attract, straighten, turnBack } from "./springs";

function noteSupport(address: usize, offset: v128, scale: v128): void {
  if (v128.any_true(scale)) v128.store(address, xyz(mul(offset, scale)));
}

function fromCentre(position: usize, last: usize, next: usize, t: v128): v128 {
  return sub(v128.load(position), lerp(v128.load(last), v128.load(next), t));
}

/**
 * Keeps each free particle inside its own sphere (`side` 1) or outside it (`side` −1). The centres are `progress` of
 * the way from `last` to `next`, and `slack` loosens every radius. `count` is a multiple of four. Unless `supports`
 * is 0, it gets the sphere's normal for each particle that was moved.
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
  supports: usize,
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
    if (!supports) continue;
    const scale = v128.and(div(splat(-side), length), v128.and(broken, free));
    noteSupport(supports + i, a, splatX(scale));
    noteSupport(supports + i + 16, b, splatY(scale));
    noteSupport(supports + i + 32, c, splatZ(scale));
    noteSupport(supports + i + 48, d, splatW(scale));
  }
}

/** Turns each normal into the point that lies its `depths` behind the target. */
export function placeBehind(normals: usize, targets: usize, depths: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16, depths += 4)
    v128.store(normals + i, subMul(v128.load(targets + i), v128.load(normals + i), v128.load32_splat(depths)));
}

/**
 * Copies to `out` and `lastOut`, for each particle, the nearest of `points` and its match in `lastPoints`. Four particles
 * that are all outside `box` (min, then max) are spared the search, and get the first point.
 */
export function pickNearest(
  out: usize,
  lastOut: usize,
  position: usize,
  count: u32,
  points: usize,
  lastPoints: usize,
  pointCount: u32,
  box: usize,
): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 64) {
    const a = v128.load(position + i);
    const b = v128.load(position + i, 16);
    const c = v128.load(position + i, 32);
    const d = v128.load(position + i, 48);
    const x = lane0(a, b, c, d);
    const y = lane1(a, b, c, d);
    const z = lane2(a, b, c, d);
    const isNear = v128.any_true(v128.and(v128.and(isWithin(x, box), isWithin(y, box + 4)), isWithin(z, box + 8)));
    let least = splat(Infinity);
    let best = i32x4.splat(0);
    for (let j: usize = 0, last = isNear ? at(0, pointCount) : 0; j < last; j += 16) {
      const dx = sub(x, v128.load32_splat(points + j));
      const dy = sub(y, v128.load32_splat(points + j, 4));
      const dz = sub(z, v128.load32_splat(points + j, 8));
      const squared = dotWide(dx, dy, dz, dx, dy, dz);
      best = v128.bitselect(i32x4.splat(<i32>j), best, f32x4.lt(squared, least));
      least = f32x4.pmin(least, squared);
    }
    v128.store(out + i, best);
    for (let lane: usize = 4; lane-- > 0;) {
      const j = load<usize>(out + i + 4 * lane);
      v128.store(lastOut + i + 16 * lane, v128.load(lastPoints + j));
      v128.store(out + i + 16 * lane, v128.load(points + j));
    }
  }
}

function isWithin(values: v128, low: usize): v128 {
  return v128.and(f32x4.gt(values, v128.load32_splat(low)), f32x4.lt(values, v128.load32_splat(low, 16)));
}

/** Whether the line between a capsule's ends passes through a triangle that has no pin. */
export function isPierced(position: usize, triangles: usize, count: u32, capsule: usize): bool {
  const start = v128.load(capsule);
  const axis = sub(v128.load(capsule, 16), start);
  for (let t = triangles, end = triangles + 12 * count; t < end; t += 12) {
    const p = v128.load(at(position, load<u32>(t)));
    const q = v128.load(at(position, load<u32>(t, 4)));
    const r = v128.load(at(position, load<u32>(t, 8)));
    const a = sub(p, start);
    const b = sub(q, start);
    const c = sub(r, start);
    // The line passes all three edges on the same side.
    const across = cross(axis, a);
    const u = f32x4.extract_lane(dot(across, b), 0);
    const v = -f32x4.extract_lane(dot(across, c), 0);
    if (u * v < 0) continue;
    const normal = cross(b, c);
    const w = f32x4.extract_lane(dot(axis, normal), 0);
    if (u * w < 0 || v * w < 0) continue;
    const share = f32x4.extract_lane(dot(a, normal), 0) / (u + v + w);
    if (share > 0 && share < 1 && f32x4.extract_lane(f32x4.pmin(f32x4.pmin(p, q), r), 3) > 0) return true;
  }
  return false;
}
