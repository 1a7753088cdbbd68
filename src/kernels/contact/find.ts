import { accumulate, add, addMul, at, mul, splat, sub, withW } from "../common/vector";
import {
  LANES,
  MOTION_MAP,
  START_MAP,
  clusterCount,
  first,
  frameShare,
  job,
  largestLane,
  latestQuads,
  length,
  obstacle,
  onMesh,
  open,
  place,
  pointer,
  property,
  setTimes,
  setting,
  spheres,
  spill,
  take,
  turnedBack,
  work,
} from "./job";
import {
  CLEARANCE,
  CLUSTERS,
  CORE,
  COUNT,
  DIP,
  EXTENT,
  FIRST_OBSTACLE,
  FROM,
  GIRTH,
  LAST_POSE,
  MARGIN,
  MEMBERS,
  NEXT,
  POSITION,
  QUAD_COUNT,
  SAFE_EDGE,
  SLICES,
  SPAN_COUNT,
  START,
  START_POSE,
  STRETCH,
  SWELL,
  THICKNESS,
  TO,
} from "./layout";
import { probeClusters } from "./mesh";
import { releaseSpans } from "./pinches";
import { findQuads } from "./quads";
import { distance, probe } from "./shapes";
import { findSpans } from "./spans";

/** Marks the particles that were probed against the obstacle in hand. */
let stamp: u32 = 0;

/**
 * Lists the contacts for the part of the substep between two shares. Each is the plane that parts the cloth from an
 * obstacle at the start, carried along with the obstacle, so nothing can pass through however fast it goes.
 *
 * If a list runs out of room its count goes on rising, and the call can be repeated with more.
 */
export function find(address: usize, from: f32, to: f32): void {
  open(address);
  store<u32>(job, 0, QUAD_COUNT);
  store<u32>(job, 0, SPAN_COUNT);
  store<f32>(job, 1, SLICES);
  memory.fill(latestQuads(), 0, 32 * clusterCount());
  const start = load<f32>(job, FROM);
  const share = load<f32>(job, TO) - start;
  setTimes(start + from * share, start + to * share);
  const travel = boundClusters();
  for (let o = pointer(FIRST_OBSTACLE); o; o = load<usize>(o, NEXT)) {
    take(o);
    place(o + START_POSE, from, to);
    visitClusters(travel, 0);
  }
  releaseSpans();
}

/** Writes each particle's outward normal and signed distance from an obstacle's last pose, if that is under `reach`. */
export function measure(address: usize, record: usize, out: usize, reach: f32): void {
  open(address);
  take(record);
  setTimes(0, 0);
  for (let p = out; p <= out + pointer(COUNT) * 16; p += 16) v128.store(p, f32x4(0, 0, 0, reach));
  boundClusters();
  place(record + LAST_POSE, 0, 0);
  store<f32>(record, 0, CLEARANCE);
  visitClusters(reach, out);
  store<f32>(record, 0, CLEARANCE);
}

/**
 * Puts a sphere round the start and the motion of each group of four particles, and of each cluster, four to a wide
 * record. Returns the longest motion.
 */
function boundClusters(): f32 {
  const start = pointer(START);
  const position = pointer(POSITION);
  const end = pointer(MEMBERS) + pointer(COUNT) * 4;
  const nothing = f32x4(0, 0, 0, -Infinity);
  let sphere = spheres();
  let fastest = splat(0);
  for (let member = pointer(MEMBERS), groups = groupSpheres(); member < end; sphere += 16, groups += 64) {
    let low = splat(Infinity);
    let high = splat(-Infinity);
    let motion = splat(0);
    for (let group = groups; group < groups + 64; group += 16) {
      let least = splat(Infinity);
      let most = splat(-Infinity);
      if (member >= end) {
        v128.store(group, nothing);
        continue;
      }
      for (const last = min(member + 16, end); member < last; member += 4) {
        const p = load<usize>(member);
        const x = v128.load(start + p);
        least = f32x4.pmin(least, x);
        most = f32x4.pmax(most, x);
        motion = f32x4.pmax(motion, f32x4.abs(sub(v128.load(position + p), x)));
      }
      v128.store(group, sphereRound(least, most));
      low = f32x4.pmin(low, least);
      high = f32x4.pmax(high, most);
    }
    motion = length(motion);
    fastest = f32x4.pmax(fastest, motion);
    v128.store(sphere, add(sphereRound(low, high), withW(splat(0), motion)));
    spill(groups, v128.load(groups), v128.load(groups, 16), v128.load(groups, 32), v128.load(groups, 48));
    accumulate(groups + 48, motion);
  }
  for (let spare = sphere; spare < sphere + 48; spare += 16) v128.store(spare, nothing);
  for (let s = spheres(); s < sphere; s += 64)
    spill(s, v128.load(s), v128.load(s, 16), v128.load(s, 32), v128.load(s, 48));
  return first(fastest);
}

function sphereRound(low: v128, high: v128): v128 {
  const half = mul(sub(high, low), splat(0.5));
  return withW(add(low, half), length(half));
}

function groupSpheres(): usize {
  return at(spheres(), 2 * clusterCount() + 4);
}

/** Probes the centres of a wide record of spheres. For a mesh they are those of four clusters. */
function probeSpheres(record: usize, cluster: u32): void {
  const map = work + START_MAP;
  const offX = sub(v128.load(record), v128.load_splat<f32>(map, 48));
  const offY = sub(v128.load(record, 16), v128.load_splat<f32>(map, 52));
  const offZ = sub(v128.load(record, 32), v128.load_splat<f32>(map, 56));
  const x = turnedBack(map, offX, offY, offZ);
  const y = turnedBack(map + 16, offX, offY, offZ);
  const z = turnedBack(map + 32, offX, offY, offZ);
  if (onMesh()) probeClusters(cluster, x, y, z);
  else probe(x, y, z);
}

function visitClusters(travel: f32, measured: usize): void {
  const turn = add(length(v128.load(work, MOTION_MAP)), length(v128.load(work, MOTION_MAP + 16)));
  const rigid = addMul(length(v128.load(work, MOTION_MAP + 48)), turn, property(EXTENT));
  const sweep = addMul(rigid, property(SWELL), splat(frameShare));
  // Corrections that come after this pass go unseen, hence more than the motion itself.
  const clearance = load<f32>(obstacle, CLEARANCE) - first(sweep) - travel * 1.5;
  store<f32>(obstacle, clearance, CLEARANCE);
  if (clearance > 0) return;

  const reach = measured ? splat(travel) : add(add(setting(THICKNESS), setting(MARGIN)), sweep);
  const round = add(property(CORE), setting(THICKNESS));
  const count = clusterCount();
  const sharpClusters = at(spheres(), count + 4);
  let sharpEnd = sharpClusters;
  let nearest = splat(Infinity);
  stamp += 2;
  for (let cluster: u32 = 0; cluster < count; cluster += 4) {
    const s = at(spheres(), cluster);
    probeSpheres(s, cluster);
    // An edge can touch while its far end is up to its length off to the side.
    const info = pointer(CLUSTERS) + 8 * cluster;
    const longest = mul(v128.shuffle<f32>(v128.load(info), v128.load(info, 16), 0, 2, 4, 6), setting(STRETCH));
    const sharp = measured ? splat(0) : f32x4.gt(longest, property(SAFE_EDGE));
    // On a limb, a particle stands off for half its longest thread, which is under 0.4 of the longest edge as stretched.
    const chord = mul(longest, v128.bitselect(splat(1), splat(load<f32>(obstacle, GIRTH) > 0 ? 0.4 : 0), sharp));
    const beyond = sub(f32x4.sqrt(addMul(mul(round, round), chord, chord)), round);
    const gap = sub(sub(sub(distance, v128.load(s, 48)), reach), beyond);
    nearest = f32x4.pmin(nearest, gap);
    for (let near = i32x4.bitmask(f32x4.lt(gap, splat(0))); near; near &= near - 1) {
      const lane = ctz(near);
      const isSharp = (i32x4.bitmask(sharp) >> lane) & 1;
      v128.store(work, beyond, LANES);
      const further = travel + load<f32>(work + 4 * lane, LANES);
      let groups = 15;
      if (!isSharp && !onMesh()) {
        const record = groupSpheres() + 64 * (cluster + lane);
        probeSpheres(record, 0);
        groups = i32x4.bitmask(f32x4.lt(sub(distance, v128.load(record, 48)), add(reach, splat(further - travel))));
      }
      if (groups) findQuads(cluster + lane, groups, add(reach, splat(further)), isSharp ? stamp : 0, measured);
      store<u32>(sharpEnd, cluster + lane);
      sharpEnd += 4 * isSharp;
    }
  }
  store<f32>(obstacle, -largestLane(f32x4.neg(nearest)), CLEARANCE);
  const spanReach = first(reach) + travel - load<f32>(obstacle, DIP);
  for (let i = sharpClusters; i < sharpEnd; i += 4) findSpans(load<u32>(i), stamp, spanReach);
}
