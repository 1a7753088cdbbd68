// Drawing cloth from a result that is older than the frame, or coarser than the mesh. Matrices are as in mesh/skin.ts.
import { add, addMul, at, div, dot, lerp, mul, rotate, splat, splatW, sub, withW, xyz } from "../common/vector";

function apply(matrix: usize, p: v128): v128 {
  return add(rotate(matrix, p), v128.load(matrix, 48));
}

/** Replaces each point of `pose` by the way from it to the one in `points`, moved by `matrix`. */
export function measureOffsets(pose: usize, points: usize, count: u32, matrix: usize): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    v128.store(pose + i, xyz(apply(matrix, sub(v128.load(points + i), v128.load(pose + i)))));
  }
}

/** Moves each of `from` a share of the way to each of `to`. */
export function mixOffsets(from: usize, to: usize, share: f32, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    v128.store(from + i, lerp(v128.load(from + i), v128.load(to + i), splat(share)));
  }
}

/** Adds such a mix, moved by `matrix`, to each point of `pose`, and writes the least and greatest results to `bounds`. */
export function addOffsets(
  pose: usize,
  from: usize,
  to: usize,
  share: f32,
  count: u32,
  matrix: usize,
  bounds: usize,
): void {
  let min = splat(Infinity);
  let max = splat(-Infinity);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const offset = lerp(v128.load(from + i), v128.load(to + i), splat(share));
    const point = xyz(add(v128.load(pose + i), apply(matrix, offset)));
    v128.store(pose + i, point);
    min = f32x4.min(min, point);
    max = f32x4.max(max, point);
  }
  v128.store(bounds, min);
  v128.store(bounds, max, 16);
}

/**
 * Makes skinning matrices of the particles' frames, in place. Each then applies `before`, takes the particle from its place
 * in `rest` to its frame, and applies `after`. Writes the least and greatest places of the particles after that to `bounds`.
 */
export function framesToBones(
  frames: usize,
  count: u32,
  rest: usize,
  before: usize,
  after: usize,
  bounds: usize,
): void {
  let min = splat(Infinity);
  let max = splat(-Infinity);
  for (let p: u32 = 0; p < count; p++, frames += 64) {
    const x = rotate(after, rotate(frames, v128.load(before)));
    const y = rotate(after, rotate(frames, v128.load(before, 16)));
    const z = rotate(after, rotate(frames, v128.load(before, 32)));
    const shift = apply(after, apply(frames, sub(v128.load(before, 48), v128.load(at(rest, p)))));
    const place = apply(after, v128.load(frames, 48));
    v128.store(frames, xyz(x));
    v128.store(frames, xyz(y), 16);
    v128.store(frames, xyz(z), 32);
    v128.store(frames, withW(shift, splat(1)), 48);
    min = f32x4.min(min, place);
    max = f32x4.max(max, place);
  }
  v128.store(bounds, min);
  v128.store(bounds, max, 16);
}

/** Replaces `last` by `offsets`, and moves those on by a share of their change. */
export function extrapolate(offsets: usize, last: usize, share: f32, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const now = v128.load(offsets + i);
    v128.store(offsets + i, addMul(now, sub(now, v128.load(last + i)), splat(share)));
    v128.store(last + i, now);
  }
}

export function copyMasses(points: usize, from: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) store<f32>(points + i, load<f32>(from + i, 12), 12);
}

/** Moves free points to the surface of the capsules that they are in. A capsule is an end and its radius, twice. */
export function leaveCapsules(points: usize, count: u32, capsules: usize, capsuleCount: u32): void {
  const zero = splat(0);
  for (let group = points, end = at(points, count); group < end; group += 64) {
    const p0 = v128.load(group);
    const p1 = v128.load(group, 16);
    const p2 = v128.load(group, 32);
    const p3 = v128.load(group, 48);
    const min = f32x4.pmin(f32x4.pmin(p0, p1), f32x4.pmin(p2, p3));
    const max = f32x4.pmax(f32x4.pmax(p0, p1), f32x4.pmax(p2, p3));
    for (let capsule = capsules, last = at(capsules, 2 * capsuleCount); capsule < last; capsule += 32) {
      const a = v128.load(capsule);
      const b = v128.load(capsule, 16);
      const reach = splatW(f32x4.pmax(a, b));
      const gap = f32x4.pmax(sub(f32x4.pmin(a, b), max), sub(min, f32x4.pmax(a, b)));
      if (i32x4.bitmask(f32x4.lt(gap, reach)) % 8 != 7) continue;
      const axis = sub(b, a);
      const inverse = div(splat(1), add(dot(xyz(axis), xyz(axis)), splat(1e-12)));
      for (let point = group; point < group + 64; point += 16) {
        const p = v128.load(point);
        const along = f32x4.pmin(f32x4.pmax(mul(dot(xyz(sub(p, a)), xyz(axis)), inverse), zero), splat(1));
        const centre = addMul(a, axis, along);
        const out = xyz(sub(p, centre));
        const squared = f32x4.extract_lane(dot(out, out), 0);
        const radius = f32x4.extract_lane(centre, 3);
        if (squared < radius * radius && squared > 0 && f32x4.extract_lane(p, 3) > 0)
          v128.store(point, addMul(p, out, splat(radius / sqrt<f32>(squared) - 1)));
      }
    }
  }
}
