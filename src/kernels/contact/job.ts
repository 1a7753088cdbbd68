import {
  add,
  addMul,
  at,
  cross,
  div,
  dot,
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
  xyz,
} from "../common/vector";
import {
  COUNT,
  END_POSE,
  FIRST_OBSTACLE,
  KIND,
  LAST_POSE,
  MESH,
  NEXT,
  POSE,
  SAFE_MOTION,
  SHIFT,
  SLICES,
  IMPACT,
  START_POSE,
  TURN,
  WORK,
  WORK_BYTES,
} from "./layout";

export let job: usize = 0;
/** The obstacle in hand. */
export let obstacle: usize = 0;
/** Starts with three maps, each the images of x, y and z and a translation: see START_MAP, END_MAP and MOTION_MAP. */
export let work: usize = 0;

export const START_MAP = 0;
export const END_MAP = 64;
/** END_MAP − START_MAP, so that a still obstacle's surface moves by exactly nothing. */
export const MOTION_MAP = 128;
/** Room for three sets of four points. */
export const LANES = 192;

/** While nothing can set it, as in the base build, the compiler drops all that depends on it. */
export let solids = false;

export function enableSolids(): void {
  solids = true;
}

export function onMesh(): bool {
  return solids && load<u32>(obstacle, KIND) == MESH;
}

export function open(address: usize): void {
  job = address;
  work = load<usize>(address, WORK);
}

export function pointer(field: usize): usize {
  return load<usize>(job + field);
}

export function setting(field: usize): v128 {
  return v128.load_splat<f32>(job + field);
}

export function property(field: usize): v128 {
  return v128.load_splat<f32>(obstacle + field);
}

export function clusterCount(): u32 {
  return (load<u32>(job, COUNT) + 15) >> 4;
}

export function spheres(): usize {
  return at(latestQuads(), 2 * clusterCount() + 1);
}

/** A byte that is set while a particle is pinched. */
export function pinchMark(p: usize): usize {
  return at(latestQuads(), clusterCount()) + (p >> 4);
}

/** For each group of four particles, the quad that was listed last, or 0. */
export function latestQuads(): usize {
  return seen(pointer(COUNT) * 16 + 16);
}

/** What a particle's latest probe found: its place in the obstacle's space with a stamp in w, then normal and distance. */
export function seen(p: usize): usize {
  return work + WORK_BYTES + 2 * p;
}

export function last(v: v128): f32 {
  return f32x4.extract_lane(v, 3);
}

export function dot3(a: v128, b: v128): f32 {
  return first(dot(a, b));
}

/** Turns four wide vectors into four points at `to`. */
export function spill(to: usize, x: v128, y: v128, z: v128, w: v128): void {
  // Not inlined.
  v128.store(to, lane0(x, y, z, w));
  v128.store(to, lane1(x, y, z, w), 16);
  v128.store(to, lane2(x, y, z, w), 32);
  v128.store(to, lane3(x, y, z, w), 48);
}

/** Notes how far a particle moves against the obstacle that it hits. */
export function askForSlices(motion: f32): void {
  store<f32>(job, max(load<f32>(job, SLICES), motion / load<f32>(obstacle, SAFE_MOTION)), SLICES);
  store<f32>(job, max(load<f32>(job, IMPACT), motion), IMPACT);
}

/** Where in the frame the part of the substep in hand starts, and its share of the frame. */
export let frameTime: f32 = 0;
export let frameShare: f32 = 0;

export function setTimes(from: f32, to: f32): void {
  frameTime = from;
  frameShare = to - from;
}

export function first(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}

export function length(v: v128): v128 {
  return f32x4.sqrt(dot(v, v));
}

export function largestLane(v: v128): f32 {
  const pairs = f32x4.pmax(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return first(f32x4.pmax(pairs, splatY(pairs)));
}

/** One coordinate of a map's rotation applied to wide vectors. `row` is the map's address plus 0, 4 or 8. */
export function turned(row: usize, x: v128, y: v128, z: v128): v128 {
  const partial = addMul(mul(v128.load_splat<f32>(row), x), v128.load_splat<f32>(row, 16), y);
  return addMul(partial, v128.load_splat<f32>(row, 32), z);
}

/** One coordinate of the inverse rotation. `column` is the map's address plus 0, 16 or 32. */
export function turnedBack(column: usize, x: v128, y: v128, z: v128): v128 {
  const partial = addMul(mul(v128.load_splat<f32>(column), x), v128.load_splat<f32>(column, 4), y);
  return addMul(partial, v128.load_splat<f32>(column, 8), z);
}

/** The quaternion need not be of unit length. */
export function writeMap(map: usize, from: usize, to: usize, share: f32): void {
  // Not inlined.
  const back = splat(1 - share);
  const q = lerp(v128.load(to, 16), v128.load(from, 16), back);
  const w = splatW(q);
  const twice = mul(q, div(splat(2), addMul(dot(q, q), w, w)));
  const diagonal = sub(mul(splatW(twice), w), splat(1));
  const skew = mul(xyz(twice), w);
  const x = f32x4(1, 0, 0, 0);
  const y = f32x4(0, 1, 0, 0);
  const z = f32x4(0, 0, 1, 0);
  v128.store(map, addMul(addMul(cross(skew, x), x, diagonal), xyz(q), splatX(twice)));
  v128.store(map, addMul(addMul(cross(skew, y), y, diagonal), xyz(q), splatY(twice)), 16);
  v128.store(map, addMul(addMul(cross(skew, z), z, diagonal), xyz(q), splatZ(twice)), 32);
  v128.store(map, lerp(v128.load(to), v128.load(from), back), 48);
}

export function take(address: usize): void {
  obstacle = address;
}

/** Writes the maps for the part of the way from one pose to the next that lies between two shares. */
export function place(poses: usize, from: f32, to: f32): void {
  writeMap(work + START_MAP, poses, poses + 32, from);
  writeMap(work + END_MAP, poses, poses + 32, to);
  for (let v = work; v < work + 64; v += 16) v128.store(v, sub(v128.load(v, END_MAP), v128.load(v)), MOTION_MAP);
}

/** Sets the poses for `progress` of the way through the frame. A new substep starts where the one before ended. */
export function advance(address: usize, progress: f32, isNew: bool): void {
  const back = splat(1 - progress);
  for (let o = load<usize>(address, FIRST_OBSTACLE); o; o = load<usize>(o, NEXT)) {
    if (isNew) {
      v128.store(o, v128.load(o, END_POSE), START_POSE);
      v128.store(o, v128.load(o, END_POSE + 16), START_POSE + 16);
    }
    v128.store(o, add(lerp(v128.load(o, POSE), v128.load(o, LAST_POSE), back), v128.load(o, SHIFT)), END_POSE);
    const q = lerp(v128.load(o, POSE + 16), v128.load(o, LAST_POSE + 16), back);
    const half = mul(v128.load(o, TURN), splat(0.5));
    const change = f32x4.replace_lane(addMul(cross(half, q), half, splatW(q)), 3, -first(dot(half, q)));
    v128.store(o, add(q, change), END_POSE + 16);
  }
}
