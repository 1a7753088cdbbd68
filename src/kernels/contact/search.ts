import {
  add,
  addMul,
  div,
  dot,
  dotWide,
  lane0,
  lane1,
  lane2,
  mul,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  withW,
  xyz,
} from "../common/vector";
import { dot3, first, frameTime, largestLane, last, length, obstacle } from "./job";
import { LAST_POINTS, NODE_CHILDREN, OUTWARD, POINTS, TREE } from "./layout";

// The search for the point of a mesh that is nearest to `target`.
let target = splat(0);
/** The squared distance to beat. */
let best: f32 = 0;
/** Triangles that lie wholly behind any plane in this range are passed over. Each is a normal and a height. */
let covers: usize = 0;
let coversEnd: usize = 0;
let coverSlack: f32 = 0;
/** The nearest triangle's address, or 0. */
export let triangle: usize = 0;
/** From its nearest point to the target. */
let away = splat(0);
/** Its unit normal. */
export let facing = splat(0);
/** How far that point moves in the frame. */
export let drift = splat(0);

function next(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 2, 0, 0);
}

function motionOf(p: usize): v128 {
  return sub(v128.load(load<usize>(obstacle, POINTS) + p), v128.load(load<usize>(obstacle, LAST_POINTS) + p));
}

/** A vertex at this time, about the target. */
function corner(p: usize): v128 {
  return subMul(sub(v128.load(load<usize>(obstacle, POINTS) + p), target), motionOf(p), splat(1 - frameTime));
}

/** The lanes hold the triangle's three edges, the last of them twice. */
function tryTriangle(address: usize): void {
  const a = corner(load<usize>(address));
  const b = corner(load<usize>(address, 4));
  const c = corner(load<usize>(address, 8));
  const x = lane0(a, b, c, c);
  const y = lane1(a, b, c, c);
  const z = lane2(a, b, c, c);
  for (let cover = covers; cover < coversEnd; cover += 16) {
    const plane = v128.load(cover);
    const heights = dotWide(x, y, z, splatX(plane), splatY(plane), splatZ(plane));
    if (i32x4.all_true(f32x4.lt(heights, splat(coverSlack - last(plane))))) return;
  }
  const ex = sub(next(x), x);
  const ey = sub(next(y), y);
  const ez = sub(next(z), z);
  const nx = splatX(subMul(mul(ey, next(ez)), ez, next(ey)));
  const ny = splatX(subMul(mul(ez, next(ex)), ex, next(ez)));
  const nz = splatX(subMul(mul(ex, next(ey)), ey, next(ex)));
  const area = add(dotWide(nx, ny, nz, nx, ny, nz), splat(1e-36));
  const height = dotWide(nx, ny, nz, x, y, z);
  const flat = first(div(mul(height, height), area));
  if (flat > best * 1.002) return;
  const sides = dotWide(nx, ny, nz, subMul(mul(y, ez), z, ey), subMul(mul(z, ex), x, ez), subMul(mul(x, ey), y, ex));
  let squared = flat;
  let weights = div(next(sides), area);
  const inside = i32x4.all_true(f32x4.gt(sides, splat(0)));
  if (!inside) {
    const along = div(dotWide(x, y, z, ex, ey, ez), sub(splat(-1e-30), dotWide(ex, ey, ez, ex, ey, ez)));
    const t = f32x4.pmin(f32x4.pmax(along, splat(0)), splat(1));
    const px = addMul(x, ex, t);
    const py = addMul(y, ey, t);
    const pz = addMul(z, ez, t);
    const distances = dotWide(px, py, pz, px, py, pz);
    squared = -largestLane(f32x4.neg(distances));
    const edge = ctz(i32x4.bitmask(f32x4.eq(distances, splat(squared))));
    const chosen = i32x4.eq(i32x4.splat(edge), i32x4(0, 1, 2, 2));
    weights = add(v128.and(sub(splat(1), t), chosen), next(next(v128.and(t, chosen))));
  }
  // Of triangles that share the nearest point, the one that faces the target most squarely tells inside from outside.
  const score = squared - flat * 0.002;
  if (!(score < best)) return;
  best = score;
  triangle = address;
  const normal = xyz(lane0(nx, ny, nz, nz));
  facing = div(normal, f32x4.sqrt(area));
  away = f32x4.neg(inside ? mul(normal, div(splatX(height), area)) : blend(a, b, c, weights));
  drift = blend(
    motionOf(load<usize>(address)),
    motionOf(load<usize>(address, 4)),
    motionOf(load<usize>(address, 8)),
    weights,
  );
}

/** The corner of the latest search's triangle that lies furthest in a direction. */
export function furthestCorner(direction: v128): v128 {
  let furthest = corner(load<usize>(triangle));
  for (let k = triangle + 4; k < triangle + 12; k += 4) {
    const other = corner(load<usize>(k));
    if (dot3(sub(other, furthest), direction) > 0) furthest = other;
  }
  return add(furthest, target);
}

export function blend(a: v128, b: v128, c: v128, weights: v128): v128 {
  return xyz(addMul(addMul(mul(a, splatX(weights)), b, splatY(weights)), c, splatZ(weights)));
}

function outside(node: usize, x: v128): v128 {
  return f32x4.pmax(f32x4.pmax(sub(v128.load(node), x), sub(x, v128.load(node, 48))), splat(0));
}

function visit(node: usize): void {
  const x = outside(node, splatX(target));
  const y = outside(node + 16, splatY(target));
  const z = outside(node + 32, splatZ(target));
  let nearness = f32x4.neg(dotWide(x, y, z, x, y, z));
  for (let nearest = largestLane(nearness); -nearest < best * 1.003; nearest = largestLane(nearness)) {
    const lane = ctz(i32x4.bitmask(f32x4.eq(nearness, splat(nearest))));
    nearness = v128.bitselect(splat(-Infinity), nearness, i32x4.eq(i32x4.splat(lane), i32x4(0, 1, 2, 3)));
    const child = load<usize>(node + 4 * lane, NODE_CHILDREN);
    if (child & 1) tryTriangle(child - 1);
    else visit(child);
  }
}

/** Leaves out of later searches whatever is behind the planes in a range, or less than `slack` in front. */
export function cover(from: usize, to: usize, slack: f32): void {
  covers = from;
  coversEnd = to;
  coverSlack = slack;
}

/**
 * The unit vector from the mesh's nearest point to `point`, and in w the distance: 0, 0, 0, `radius` if nothing is
 * nearer. With `only`, just that triangle is tried.
 */
export function search(point: v128, radius: f32, only: usize): v128 {
  // Not inlined.
  target = point;
  best = radius * radius;
  triangle = 0;
  drift = splat(0);
  if (only) tryTriangle(only);
  else visit(load<usize>(obstacle, TREE));
  if (!triangle) return f32x4(0, 0, 0, radius);
  const distance = length(away);
  const outward = load<f32>(obstacle, OUTWARD);
  if (first(distance) < 1e-7) return xyz(outward < 0 ? f32x4.neg(facing) : facing);
  const plane = withW(div(away, distance), distance);
  // Beside the rim of a hole the side is in doubt, and cloth is better left alone there.
  return !only && covers == coversEnd && outward * first(dot(plane, facing)) < -0.6 ? f32x4.neg(plane) : plane;
}

let low = splat(0);
let high = splat(0);

/** Fits a tree's boxes round its triangles, over their motion from `lastPoints`. */
export function fitTree(node: usize, points: usize, lastPoints: usize): void {
  let allLow = splat(Infinity);
  let allHigh = splat(-Infinity);
  for (let lane = node; lane < node + 16; lane += 4) {
    const child = load<usize>(lane, NODE_CHILDREN);
    low = splat(Infinity);
    high = splat(-Infinity);
    if (child & 1) {
      for (let at = child - 1; at < child + 11; at += 4) {
        const now = v128.load(points + load<usize>(at));
        const before = v128.load(lastPoints + load<usize>(at));
        low = f32x4.pmin(f32x4.pmin(low, now), before);
        high = f32x4.pmax(f32x4.pmax(high, now), before);
      }
    } else if (child) fitTree(child, points, lastPoints);
    store<f32>(lane, first(low));
    store<f32>(lane, f32x4.extract_lane(low, 1), 16);
    store<f32>(lane, f32x4.extract_lane(low, 2), 32);
    store<f32>(lane, first(high), 48);
    store<f32>(lane, f32x4.extract_lane(high, 1), 64);
    store<f32>(lane, f32x4.extract_lane(high, 2), 80);
    allLow = f32x4.pmin(allLow, low);
    allHigh = f32x4.pmax(allHigh, high);
  }
  low = allLow;
  high = allHigh;
}
