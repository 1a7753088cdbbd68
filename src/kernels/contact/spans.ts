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
  rotate,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  withW,
  xyz,
} from "../common/vector";
import {
  END_MAP,
  MOTION_MAP,
  askForSlices,
  dot3,
  first,
  frameShare,
  job,
  last,
  length,
  obstacle,
  onMesh,
  pointer,
  seen,
  property,
  solids,
  work,
} from "./job";
import {
  ALLOWANCE,
  BOX,
  CELLS,
  CELL_CACHE,
  CLUSTERS,
  CORE,
  DIP,
  HIGH,
  KIND,
  LOW,
  MARGIN,
  POSITION,
  SPANS,
  SPAN_BYTES,
  SPAN_COUNT,
  SPAN_DRAG,
  SPAN_MOTION,
  SPAN_PLANE,
  SPAN_ROOM,
  SPAN_WEIGHTS,
  START,
  STRETCH,
  THICKNESS,
} from "./layout";
import { blend, drift, furthestCorner, search, triangle } from "./search";
import { distance, normalX, normalY, normalZ, probe } from "./shapes";

// Contacts along the cloth's edges and faces, for obstacles that are thin or sharp enough to get between its particles.

/** An edge's nearest point is taken as found when the distance is known to within this, in metres. */
const TOLERANCE: f32 = 0.0002;

/** Depths in metres: of an edge that is given up, and of a particle that counts as inside. */
const MAX_DEPTH: f32 = 0.01;
const INSIDE: f32 = 0.001;
/** A contact that moves less than this in a slice is at rest, in metres. */
const SLOW: f32 = 0.001;

/** The triangle that the element in hand was nearest to when its particles last moved, or 0. */
let hint: usize = 0;

/** The normal and distance at one point. On a mesh, the triangle found is noted at `slot`. */
function sample(point: v128, slot: usize): v128 {
  // Not inlined.
  if (!onMesh()) {
    probe(splatX(point), splatY(point), splatZ(point));
    return lane0(normalX, normalY, normalZ, distance);
  }
  const plane = search(point, 1e18, hint);
  store<usize>(slot, last(plane) > 0 ? triangle : 0);
  return plane;
}

function takeHint(slot: usize): void {
  hint = onMesh() ? load<usize>(slot) : 0;
}

/** Lists the contacts of a cluster's triangles whose particles all bear `stamp`, or `stamp` + 1 if searched anew. */
export function findSpans(cluster: u32, stamp: u32, reach: f32): void {
  const info = pointer(CLUSTERS) + 8 * cluster;
  // An edge dips below its ends by at most a quarter of its change in slope.
  const deepEnough = mul(property(DIP), splat(4));
  // A triangle sags below its corners by no more than it would on a ball of the obstacle's least radius.
  const longest = load<f32>(info) * load<f32>(job, STRETCH);
  const core = load<f32>(obstacle, CORE);
  const clear = core > 0 ? sqrt((core + reach) * (core + reach) + (longest * longest) / 3) - core : reach + longest;
  for (let index = load<u32>(info, 4); index < load<u32>(info, 12); index++) {
    const cell = at(pointer(CELLS), index);
    const a = seen(load<usize>(cell));
    const b = seen(load<usize>(cell, 4));
    const c = seen(load<usize>(cell, 8));
    const marks = (load<u32>(a, 12) - stamp) | (load<u32>(b, 12) - stamp) | (load<u32>(c, 12) - stamp);
    if (marks > 1) continue;
    const slots = at(load<usize>(obstacle, CELL_CACHE), index);
    if (solids && marks) v128.store(slots, splat(0));

    const na = v128.load(a, 16);
    const nb = v128.load(b, 16);
    const nc = v128.load(c, 16);
    const nearest = last(f32x4.pmin(f32x4.pmin(na, nb), nc));
    // An edge with an end inside could only be freed by tearing it away from that end.
    if (nearest > clear || nearest < -INSIDE) continue;

    // The lanes hold the three edges. The distance has a minimum along those on which it first falls and then rises.
    const pa = xyz(v128.load(a));
    const pb = xyz(v128.load(b));
    const pc = xyz(v128.load(c));
    const ab = sub(pb, pa);
    const bc = sub(pc, pb);
    const ca = sub(pa, pc);
    const down = dots(mul(na, ab), mul(nb, bc), mul(nc, ca));
    const up = dots(mul(nb, ab), mul(nc, bc), mul(na, ca));
    const bend = sub(up, down);
    const dipping = i32x4.bitmask(f32x4.lt(f32x4.pmax(down, f32x4.neg(up)), splat(0)));
    const deep = dipping & i32x4.bitmask(f32x4.gt(bend, deepEnough));
    if (!deep) continue;
    const from = lane3(na, nb, nc, nc);
    const lowest = addMul(from, down, div(sub(add(from, up), lane3(nb, nc, na, na)), bend));
    for (
      let edges = deep & load<u32>(cell, 12) & i32x4.bitmask(f32x4.lt(lowest, splat(reach)));
      edges;
      edges &= edges - 1
    ) {
      const k: usize = 4 * ctz(edges);
      findOnEdge(load<usize>(cell + k), load<usize>(k == 8 ? cell : cell + k + 4), reach, slots + k);
    }
    if (popcnt(dipping & 7) > (onMesh() ? 1 : 0))
      findOnFace(cell, add(add(na, nb), nc), dipping == 15, reach, slots + 12);
  }
}

/** x + y + z of three points, the last of them twice. */
function dots(a: v128, b: v128, c: v128): v128 {
  return add(add(lane0(a, b, c, c), lane1(a, b, c, c)), lane2(a, b, c, c));
}

/**
 * The planes that touch the obstacle nearest to an edge's two ends meet in a ridge, and the obstacle lies under it. The
 * edge is measured where it crosses the ridge, which is exact for a box or a rod; otherwise that point replaces an end.
 */
function findOnEdge(p: usize, q: usize, reach: f32, slot: usize): void {
  const origin = xyz(v128.load(seen(p)));
  const edge = sub(xyz(v128.load(seen(q))), origin);
  const core = load<f32>(obstacle, CORE);
  // Each plane's w is its height at the edge's start.
  let left = v128.load(seen(p), 16);
  let right = v128.load(seen(q), 16);
  right = withW(right, sub(right, dot(right, edge)));
  takeHint(slot);
  for (let tries = 0; ; tries++) {
    const down = dot3(left, edge);
    const ridge = lerp(left, right, splat(down / (down - dot3(right, edge))));
    const size = first(length(ridge));
    // The edge goes straight through, and no way out is better than another.
    if (size < 0.005) return;
    const normal = div(ridge, splat(size));
    const height = (last(ridge) + core) / size;
    if (height - core > reach) return;
    const s = min<f32>(max<f32>((height * dot3(left, normal) - last(left) - core) / down, 0), 1);
    let plane = sample(addMul(origin, edge, splat(s)), slot);
    const found = abs(last(plane) + core - height) < TOLERANCE;
    if (found || tries == 4) return list(p, q, q, f32x4(1 - s, s, 0, 0), found ? withW(normal, plane) : plane);
    plane = withW(plane, subMul(plane, dot(plane, edge), splat(s)));
    if (dot3(plane, edge) < 0) left = plane;
    else right = plane;
  }
}

/**
 * Finds what lies under a triangle's face, whose outer side is that of `outward`. A box's or a mesh's corner is tried
 * first. Else, if it is `cupped`, projecting to and fro between the obstacle and the triangle ends at a tip.
 */
function findOnFace(cell: usize, outward: v128, cupped: bool, reach: f32, slot: usize): void {
  const isBox = load<u32>(obstacle, KIND) == BOX;
  if (!cupped && !isBox && !onMesh()) return;
  const a = xyz(v128.load(seen(load<usize>(cell))));
  const u = sub(xyz(v128.load(seen(load<usize>(cell, 4)))), a);
  const v = sub(xyz(v128.load(seen(load<usize>(cell, 8)))), a);
  const normal = cross(u, v);
  const area = dot3(normal, normal) + 1e-30;
  let s: f32 = 0.33;
  let t: f32 = 0.33;
  takeHint(slot);
  for (let tries = 0; tries < 6; tries++) {
    const offset = addMul(mul(u, splat(s)), v, splat(t));
    const plane = sample(add(a, offset), slot);
    if (isBox || (onMesh() && triangle)) {
      const up = div(normal, splat(copysign(sqrt(area), dot3(normal, outward))));
      const ofBox = v128.bitselect(v128.load(obstacle, LOW), v128.load(obstacle, HIGH), f32x4.lt(up, splat(0)));
      const corner = xyz(sub(onMesh() ? furthestCorner(up) : ofBox, a));
      const along = dot3(cross(corner, v), normal) / area;
      const across = dot3(cross(u, corner), normal) / area;
      if (along > 0 && across > 0 && along + across < 1)
        return listFace(cell, along, across, withW(up, f32x4.neg(dot(corner, up))), reach);
      if (isBox || !cupped) return;
    }
    const square = dot3(plane, normal);
    if (square * square > 0.998 * area) return listFace(cell, s, t, plane, reach);
    const under = subMul(offset, plane, splat(max<f32>(last(plane) + load<f32>(obstacle, CORE), 0.002)));
    s = dot3(cross(under, v), normal) / area;
    t = dot3(cross(u, under), normal) / area;
    if (s < 0 || t < 0 || s + t > 1) return;
  }
}

function listFace(cell: usize, s: f32, t: f32, plane: v128, reach: f32): void {
  if (last(plane) < reach)
    list(load<usize>(cell), load<usize>(cell, 4), load<usize>(cell, 8), f32x4(1 - s - t, s, t, 0), plane);
}

function pointAt(points: usize, a: usize, b: usize, c: usize, weights: v128): v128 {
  // Not inlined.
  return blend(v128.load(points + a), v128.load(points + b), v128.load(points + c), weights);
}

function allowanceOf(p: usize): v128 {
  return v128.load_splat<f32>(pointer(ALLOWANCE) + (p >> 2));
}

function list(a: usize, b: usize, c: usize, weights: v128, plane: v128): void {
  // Not inlined.
  const local = blend(xyz(v128.load(seen(a))), xyz(v128.load(seen(b))), xyz(v128.load(seen(c))), weights);
  let motion = add(rotate(work + MOTION_MAP, local), v128.load(work, MOTION_MAP + 48));
  if (onMesh()) motion = addMul(motion, rotate(work + END_MAP, drift), splat(frameShare));
  const normal = rotate(work + END_MAP, plane);
  const start = pointAt(pointer(START), a, b, c, weights);
  const move = sub(sub(pointAt(pointer(POSITION), a, b, c, weights), start), motion);
  const allowance = first(blend(allowanceOf(a), allowanceOf(b), allowanceOf(c), weights));
  const gap = last(plane) + allowance + load<f32>(obstacle, DIP) - load<f32>(job, THICKNESS);
  const travel = first(length(move));
  // Cloth that is this far in is left to its particles to bring out.
  if (last(plane) + allowance < -MAX_DEPTH) return;
  if (gap < travel) askForSlices(travel);
  if (gap + min<f32>(dot3(normal, move), 0) > load<f32>(job, MARGIN)) return;
  const index = pointer(SPAN_COUNT);
  store<u32>(job, index + 1, SPAN_COUNT);
  if (index >= pointer(SPAN_ROOM)) return;
  const span = pointer(SPANS) + index * SPAN_BYTES;
  v128.store(span, i32x4(<i32>a, <i32>b, <i32>c, <i32>obstacle));
  v128.store(span, weights, SPAN_WEIGHTS);
  // Cloth that is dragged round a thin obstacle loses a little height in every slice, and must win it back as fast.
  const regain = min<f32>(max<f32>(-gap, 0), max<f32>(travel - SLOW, 0));
  v128.store(span, withW(normal, sub(dot(normal, start), splat(gap + regain))), SPAN_PLANE);
  v128.store(span, xyz(addMul(motion, normal, splat(regain))), SPAN_MOTION);
  v128.store(span, splat(0), SPAN_DRAG);
}
