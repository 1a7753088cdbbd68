import { add, addMul, at, div, dotWide, lane0, lane1, lane2, lane3, mul, splat, sub, withW } from "../common/vector";
import {
  END_MAP,
  MOTION_MAP,
  START_MAP,
  clusterCount,
  first,
  job,
  largestLane,
  length,
  obstacle,
  open,
  place,
  pointer,
  property,
  setting,
  spheres,
  take,
  turned,
  turnedBack,
  work,
} from "./job";
import {
  ALLOWANCE,
  CLEARANCE,
  COUNT,
  EXTENT,
  FIRST_OBSTACLE,
  LAST_POSE,
  MARGIN,
  MEMBERS,
  NEXT,
  PINS_SUNK,
  PIN_DEPTH,
  POSITION,
  QUADS,
  QUAD_BYTES,
  QUAD_COUNT,
  QUAD_DRAG,
  QUAD_LEVEL,
  QUAD_MOTION,
  QUAD_NORMAL,
  QUAD_OBSTACLE,
  QUAD_PUSH,
  QUAD_ROOM,
  SAFE_MOTION,
  SLICES,
  SPAN_COUNT,
  START,
  START_POSE,
  THICKNESS,
} from "./layout";
import { distance, normalX, normalY, normalZ, probe } from "./shapes";

/** Where `measure` writes; 0 while finding contacts. */
let measured: usize = 0;

/**
 * Lists the contacts for the part of the substep between two shares. Each is the plane that parts a particle from an
 * obstacle at the start, carried along with the obstacle, so nothing can pass through however fast it goes.
 *
 * If a list runs out of room its count goes on rising, and the call can be repeated with more.
 */
export function find(address: usize, from: f32, to: f32): void {
  open(address);
  measured = 0;
  store<u32>(job, 0, QUAD_COUNT);
  store<u32>(job, 0, SPAN_COUNT);
  store<f32>(job, 1, SLICES);
  // Corrections that come after this pass go unseen, hence more than the motion itself.
  const travel = boundClusters() * 1.5;
  for (let o = pointer(FIRST_OBSTACLE); o; o = load<usize>(o, NEXT)) {
    take(o);
    place(o + START_POSE, from, to);
    visitClusters(travel);
  }
}

/** Writes each particle's outward normal and signed distance from the nearest obstacle, if it is within the margin. */
export function measure(address: usize, out: usize, progress: f32, reach: f32): void {
  open(address);
  measured = out;
  for (let p = out; p <= at(out, pointer(COUNT)); p += 16) v128.store(p, f32x4(0, 0, 0, reach));
  boundClusters();
  for (let o = pointer(FIRST_OBSTACLE); o; o = load<usize>(o, NEXT)) {
    take(o);
    place(o + LAST_POSE, progress, progress);
    store<f32>(o, 0, CLEARANCE);
    visitClusters(0);
    store<f32>(o, 0, CLEARANCE);
  }
}

/** Puts a sphere round each cluster's start and motion, four to a wide record. Returns the longest motion. */
function boundClusters(): f32 {
  const start = pointer(START);
  const position = pointer(POSITION);
  const end = pointer(MEMBERS) + 4 * pointer(COUNT);
  let sphere = spheres();
  let fastest = splat(0);
  for (let member = pointer(MEMBERS); member < end; sphere += 16) {
    let low = splat(Infinity);
    let high = splat(-Infinity);
    let motion = splat(0);
    for (const last = min(member + 64, end); member < last; member += 4) {
      const p = load<usize>(member);
      const x = v128.load(start + p);
      low = f32x4.pmin(low, x);
      high = f32x4.pmax(high, x);
      motion = f32x4.pmax(motion, f32x4.abs(sub(v128.load(position + p), x)));
    }
    motion = length(motion);
    fastest = f32x4.pmax(fastest, motion);
    const half = mul(sub(high, low), splat(0.5));
    v128.store(sphere, withW(add(low, half), add(length(half), motion)));
  }
  for (let spare = sphere; spare < sphere + 48; spare += 16) v128.store(spare, f32x4(0, 0, 0, -1e30));
  for (let s = spheres(); s < sphere; s += 64) {
    const a = v128.load(s);
    const b = v128.load(s, 16);
    const c = v128.load(s, 32);
    const d = v128.load(s, 48);
    v128.store(s, lane0(a, b, c, d));
    v128.store(s, lane1(a, b, c, d), 16);
    v128.store(s, lane2(a, b, c, d), 32);
    v128.store(s, lane3(a, b, c, d), 48);
  }
  return first(fastest);
}

/** The obstacle's motion near the cloth is at most `shift` + `turn` × the distance from its position. */
function visitClusters(travel: f32): void {
  const map = work + START_MAP;
  const shift = length(v128.load(work, MOTION_MAP + 48));
  const turn = add(length(v128.load(work, MOTION_MAP)), length(v128.load(work, MOTION_MAP + 16)));
  const extent = property(EXTENT);
  const spent = travel + first(addMul(shift, turn, extent));
  const clearance = load<f32>(obstacle, CLEARANCE) - spent;
  store<f32>(obstacle, clearance, CLEARANCE);
  if (clearance > 0) return;

  const reach = add(add(setting(THICKNESS), setting(MARGIN)), addMul(shift, turn, extent));
  let nearest = splat(Infinity);
  for (let cluster: u32 = 0, count = clusterCount(); cluster < count; cluster += 4) {
    const s = at(spheres(), cluster);
    const x = sub(v128.load(s), v128.load_splat<f32>(map, 48));
    const y = sub(v128.load(s, 16), v128.load_splat<f32>(map, 52));
    const z = sub(v128.load(s, 32), v128.load_splat<f32>(map, 56));
    probe(turnedBack(map, x, y, z), turnedBack(map + 16, x, y, z), turnedBack(map + 32, x, y, z));
    const gap = sub(sub(distance, v128.load(s, 48)), reach);
    nearest = f32x4.pmin(nearest, gap);
    for (let near = i32x4.bitmask(f32x4.lt(gap, splat(0))); near; near &= near - 1) {
      visitCluster(cluster + ctz(near), add(reach, splat(travel)));
    }
  }
  store<f32>(obstacle, -largestLane(f32x4.neg(nearest)), CLEARANCE);
}

function gatherScalars(array: usize, group: usize): v128 {
  return f32x4(
    load<f32>(array + (load<usize>(group) >> 2)),
    load<f32>(array + (load<usize>(group, 4) >> 2)),
    load<f32>(array + (load<usize>(group, 8) >> 2)),
    load<f32>(array + (load<usize>(group, 12) >> 2)),
  );
}

function visitCluster(cluster: u32, reach: v128): void {
  const start = pointer(START);
  const position = pointer(POSITION);
  const map = work + START_MAP;
  const zero = splat(0);
  let group = pointer(MEMBERS) + 64 * cluster;
  for (const end = min(group + 64, pointer(MEMBERS) + 4 * pointer(COUNT)); group < end; group += 16) {
    let a = v128.load(start + load<usize>(group));
    let b = v128.load(start + load<usize>(group, 4));
    let c = v128.load(start + load<usize>(group, 8));
    let d = v128.load(start + load<usize>(group, 12));
    const startX = lane0(a, b, c, d);
    const startY = lane1(a, b, c, d);
    const startZ = lane2(a, b, c, d);
    const offX = sub(startX, v128.load_splat<f32>(map, 48));
    const offY = sub(startY, v128.load_splat<f32>(map, 52));
    const offZ = sub(startZ, v128.load_splat<f32>(map, 56));
    const x = turnedBack(map, offX, offY, offZ);
    const y = turnedBack(map + 16, offX, offY, offZ);
    const z = turnedBack(map + 32, offX, offY, offZ);
    probe(x, y, z);
    if (!v128.any_true(f32x4.lt(distance, reach))) continue;

    const nx = turned(work + END_MAP, normalX, normalY, normalZ);
    const ny = turned(work + END_MAP + 4, normalX, normalY, normalZ);
    const nz = turned(work + END_MAP + 8, normalX, normalY, normalZ);
    const height = add(distance, gatherScalars(pointer(ALLOWANCE), group));
    if (measured) {
      keepNearest(group, nx, ny, nz, height);
      continue;
    }
    const ux = add(turned(work + MOTION_MAP, x, y, z), v128.load_splat<f32>(work, MOTION_MAP + 48));
    const uy = add(turned(work + MOTION_MAP + 4, x, y, z), v128.load_splat<f32>(work, MOTION_MAP + 52));
    const uz = add(turned(work + MOTION_MAP + 8, x, y, z), v128.load_splat<f32>(work, MOTION_MAP + 56));
    a = v128.load(position + load<usize>(group));
    b = v128.load(position + load<usize>(group, 4));
    c = v128.load(position + load<usize>(group, 8));
    d = v128.load(position + load<usize>(group, 12));
    const moveX = sub(sub(lane0(a, b, c, d), startX), ux);
    const moveY = sub(sub(lane1(a, b, c, d), startY), uy);
    const moveZ = sub(sub(lane2(a, b, c, d), startZ), uz);
    const free = f32x4.gt(lane3(a, b, c, d), zero);
    const depth = sub(setting(THICKNESS), distance);
    const sunk = v128.andnot(f32x4.gt(depth, zero), free);
    if (v128.any_true(sunk)) notePins(group, v128.and(depth, sunk));

    const gap = sub(height, setting(THICKNESS));
    const endGap = add(gap, dotWide(nx, ny, nz, moveX, moveY, moveZ));
    const listed = v128.and(f32x4.lt(f32x4.pmin(gap, endGap), setting(MARGIN)), free);
    if (!v128.any_true(listed)) continue;
    const hit = v128.and(listed, f32x4.lt(endGap, zero));
    const move = f32x4.sqrt(v128.and(dotWide(moveX, moveY, moveZ, moveX, moveY, moveZ), hit));
    if (v128.any_true(f32x4.gt(move, property(SAFE_MOTION)))) askForSlices(div(move, property(SAFE_MOTION)));

    const index = pointer(QUAD_COUNT);
    store<u32>(job, index + 1, QUAD_COUNT);
    if (index >= pointer(QUAD_ROOM)) continue;
    const quad = pointer(QUADS) + QUAD_BYTES * index;
    const level = sub(dotWide(nx, ny, nz, startX, startY, startZ), gap);
    v128.store(quad, v128.load(group));
    v128.store(quad, nx, QUAD_NORMAL);
    v128.store(quad, ny, QUAD_NORMAL + 16);
    v128.store(quad, nz, QUAD_NORMAL + 32);
    v128.store(quad, v128.bitselect(level, splat(-1e9), free), QUAD_LEVEL);
    v128.store(quad, ux, QUAD_MOTION);
    v128.store(quad, uy, QUAD_MOTION + 16);
    v128.store(quad, uz, QUAD_MOTION + 32);
    v128.store(quad, zero, QUAD_PUSH);
    v128.store(quad, zero, QUAD_DRAG);
    v128.store(quad, zero, QUAD_DRAG + 16);
    v128.store(quad, zero, QUAD_DRAG + 32);
    store<usize>(quad, obstacle, QUAD_OBSTACLE);
  }
}

function askForSlices(slices: v128): void {
  store<f32>(job, max(load<f32>(job, SLICES), largestLane(slices)), SLICES);
}

const LANES = 192;

function notePins(group: usize, depth: v128): void {
  v128.store(work, depth, LANES);
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const p = load<usize>(group + lane);
    if (p >> 4 == pointer(COUNT) || load<f32>(work + lane, LANES) == 0) continue;
    const slot = pointer(PIN_DEPTH) + (p >> 2);
    store<f32>(slot, max(load<f32>(slot), load<f32>(work + lane, LANES)));
    store<u32>(job, 1, PINS_SUNK);
  }
}

function keepNearest(group: usize, x: v128, y: v128, z: v128, height: v128): void {
  v128.store(work, lane0(x, y, z, height), LANES);
  v128.store(work, lane1(x, y, z, height), LANES + 16);
  v128.store(work, lane2(x, y, z, height), LANES + 32);
  v128.store(work, lane3(x, y, z, height), LANES + 48);
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const out = measured + load<usize>(group + lane);
    if (load<f32>(work + 4 * lane, LANES + 12) < load<f32>(out, 12)) v128.store(out, v128.load(work + 4 * lane, LANES));
  }
}
