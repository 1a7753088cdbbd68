// Drawing cloth from a result that is older than the frame, or coarser than the mesh. Matrices are as in mesh/skin.ts.
import { add, addMul, at, cross, div, dot, lerp, rotate, splat, splatW, sub, withW, xyz } from "../common/vector";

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

function clamp(value: v128, most: v128): v128 {
  return f32x4.pmin(f32x4.pmax(value, f32x4.neg(most)), most);
}

/**
 * Moves free points out of limbs. A limb is an end and its radius, twice, and then half its width and its depth if it is a
 * rounded box: a vector and a length. As in contact, a point stands off by as much as
 * a chord would sag whose half is the root of its entry in `chords`.
 */
export function leaveCapsules(points: usize, count: u32, chords: usize, capsules: usize, capsuleCount: u32): void {
  const zero = splat(0);
  for (let first: usize = 0, end = at(0, count); first < end; first += 64) {
    const p0 = v128.load(points + first);
    const p1 = v128.load(points + first, 16);
    const p2 = v128.load(points + first, 32);
    const p3 = v128.load(points + first, 48);
    const min = f32x4.pmin(f32x4.pmin(p0, p1), f32x4.pmin(p2, p3));
    const max = f32x4.pmax(f32x4.pmax(p0, p1), f32x4.pmax(p2, p3));
    const margin = f32x4.sqrt(v128.load32_splat(chords + (first >> 2)));
    for (let capsule = capsules, last = at(capsules, 3 * capsuleCount); capsule < last; capsule += 48) {
      const a = v128.load(capsule);
      const b = v128.load(capsule, 16);
      const box = v128.load(capsule, 32);
      const width = f32x4.sqrt(dot(xyz(box), xyz(box)));
      const gap = f32x4.pmax(sub(f32x4.pmin(a, b), max), sub(min, f32x4.pmax(a, b)));
      if ((i32x4.bitmask(f32x4.lt(gap, add(splatW(f32x4.pmax(a, b)), add(margin, add(width, splatW(box)))))) & 7) != 7)
        continue;
      const axis = sub(b, a);
      const toShare = div(xyz(axis), add(dot(xyz(axis), xyz(axis)), splat(1e-12)));
      const across = div(xyz(box), add(width, splat(1e-12)));
      const side = cross(across, xyz(axis));
      const through = xyz(div(side, f32x4.sqrt(add(dot(xyz(side), xyz(side)), splat(1e-24)))));
      for (let i = first; i < first + 64; i += 16) {
        const p = v128.load(points + i);
        const from = xyz(sub(p, a));
        let centre = addMul(a, axis, f32x4.pmin(f32x4.pmax(dot(from, toShare), zero), splat(1)));
        centre = addMul(centre, across, clamp(dot(from, across), width));
        centre = addMul(centre, through, clamp(dot(from, through), splatW(box)));
        const out = xyz(sub(p, centre));
        const squared = f32x4.extract_lane(dot(out, out), 0);
        const radius = f32x4.extract_lane(centre, 3);
        const wanted = radius * radius + load<f32>(chords + (i >> 2));
        if (!(squared < wanted && squared > 0 && f32x4.extract_lane(p, 3) > 0)) continue;
        const normal = div(out, splat(sqrt<f32>(squared)));
        v128.store(points + i, withW(addMul(centre, normal, splat(sqrt<f32>(wanted))), p));
      }
    }
  }
}
