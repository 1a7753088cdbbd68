import { add, at, dot, dotWide, lane0, lane1, lane2, lane3, mul, splat, sub, subMul, withW } from "../common/vector";
import { LANES, dot3, first, frameShare, frameTime, job, last, length, obstacle, pointer, spill, work } from "./job";
import {
  CACHE_MOTIONS,
  CACHE_PLANES,
  CACHE_STRIDE,
  CLUSTER_CACHE,
  COUNT,
  DIP,
  MARGIN,
  PARTICLE_CACHE,
  SWELL,
  THICKNESS,
} from "./layout";
import { cover, drift, facing, search, triangle } from "./search";
import { answer } from "./shapes";

// A mesh is searched again only for cloth that has moved along it, so cloth at rest costs the same on any mesh.

const NO_PLANE: f32 = 1e9;
const ANYWHERE: f32 = 1e18;
/** What was found holds while a point moves less than this share of its distance, or this many metres. */
const TRUST_SHARE: f32 = 0.3;
const TRUST: f32 = 0.003;

/** Answers with a lower bound on the distances of four clusters' centres. */
export function probeClusters(cluster: u32, x: v128, y: v128, z: v128): void {
  spill(work + LANES, x, y, z, x);
  const count = min<u32>(4, ((<u32>pointer(COUNT) + 15) >> 4) - cluster);
  for (let lane: u32 = 0; lane < count; lane++) {
    const centre = v128.load(at(work, lane), LANES);
    const entry = at(load<usize>(obstacle, CLUSTER_CACHE), cluster + lane);
    let moved = first(length(sub(centre, v128.load(entry))));
    if (load<f32>(entry, 12) == 0 || moved > TRUST_SHARE * abs(load<f32>(entry, 12)) + 0.02) {
      v128.store(entry, withW(centre, search(centre, ANYWHERE, 0)));
      moved = 0;
    }
    store<f32>(work + 4 * lane, load<f32>(entry, 12) - moved - load<f32>(obstacle, SWELL), LANES + 64);
  }
  answer(x, y, z, v128.load(work, LANES + 64));
}

function entryOf(member: usize): usize {
  return load<usize>(obstacle, PARTICLE_CACHE) + (load<usize>(member) >> 4) * load<usize>(obstacle, CACHE_STRIDE);
}

function deforms(): bool {
  return load<f32>(obstacle, SWELL) > 0;
}

/**
 * Walls a point in with up to three planes: each touches the nearest part of the mesh that those before do not hide.
 * One is enough on flat and convex parts; a crease takes two and a corner three.
 */
function enclose(entry: usize, point: v128, radius: f32): void {
  const planes = entry + CACHE_PLANES;
  const nearest = search(point, ANYWHERE, 0);
  const followed = drift;
  let count: usize = 0;
  for (let plane = nearest; triangle;) {
    v128.store(planes + count, plane);
    if (deforms()) v128.store(entry + count, drift, CACHE_MOTIONS);
    count += 16;
    if (count == 48 || last(nearest) < 0 || last(nearest) > radius) break;
    cover(planes, planes + count, load<f32>(obstacle, DIP));
    plane = search(point, radius, 0);
    // In a hollow the next triangle's own plane continues the surface. One through its edge would be a bump.
    const own = dot3(plane, facing) < 0 ? f32x4.neg(facing) : facing;
    if (dot3(own, nearest) > 0.7) plane = withW(own, mul(splat(last(plane)), dot(plane, own)));
  }
  cover(0, 0, 0);
  for (let k: usize = 0; k < 48; k += 16) {
    if (k >= count) v128.store(planes + k, f32x4(0, 0, 0, NO_PLANE));
    else if (deforms()) {
      // The record is kept as of the frame's start.
      const lag = dot3(v128.load(planes + k), sub(v128.load(entry + k, CACHE_MOTIONS), followed));
      store<f32>(planes + k, load<f32>(planes + k, 12) + lag * frameTime, 12);
    }
  }
  v128.store(entry, withW(subMul(point, followed, splat(frameTime)), splat(max(radius, last(nearest)))));
}

/** 16 for each plane that any of the latest group's particles has. */
export let planesInUse: usize = 0;
/** How far the planes of the latest `probePlanes` move in the substep, in the mesh's space. */
export let planeMotionX = splat(0);
export let planeMotionY = splat(0);
export let planeMotionZ = splat(0);

// One vector of four particles' records, made wide.
let wideX = splat(0);
let wideY = splat(0);
let wideZ = splat(0);

/** Returns the w's. */
function gather(group: usize, field: usize): v128 {
  const a = v128.load(entryOf(group) + field);
  const b = v128.load(entryOf(group + 4) + field);
  const c = v128.load(entryOf(group + 8) + field);
  const d = v128.load(entryOf(group + 12) + field);
  wideX = lane0(a, b, c, d);
  wideY = lane1(a, b, c, d);
  wideZ = lane2(a, b, c, d);
  return lane3(a, b, c, d);
}

// How far four particles have gone from where their planes were found, as seen from one of those planes.
let goneX = splat(0);
let goneY = splat(0);
let goneZ = splat(0);

/** Returns how far their searches went. */
function measureTravel(group: usize, plane: usize, x: v128, y: v128, z: v128): v128 {
  // Not inlined.
  const radius = gather(group, 0);
  goneX = sub(x, wideX);
  goneY = sub(y, wideY);
  goneZ = sub(z, wideZ);
  if (!deforms()) return radius;
  gather(group, CACHE_MOTIONS + plane);
  goneX = subMul(goneX, wideX, splat(frameTime));
  goneY = subMul(goneY, wideY, splat(frameTime));
  goneZ = subMul(goneZ, wideZ, splat(frameTime));
  planeMotionX = mul(wideX, splat(frameShare));
  planeMotionY = mul(wideY, splat(frameShare));
  planeMotionZ = mul(wideZ, splat(frameShare));
  return radius;
}

/** Brings four particles' planes up to date, and answers from the first. Returns a bit for each that was searched again. */
export function refreshGroup(group: usize, x: v128, y: v128, z: v128, motion: v128): u32 {
  const skin = load<f32>(job, THICKNESS) + load<f32>(job, MARGIN) + load<f32>(obstacle, SWELL) * frameShare;
  const radius = measureTravel(group, 0, x, y, z);
  const height = answerFrom(group, 0);
  const moved = f32x4.sqrt(dotWide(goneX, goneY, goneZ, goneX, goneY, goneZ));
  const trusted = f32x4.lt(moved, f32x4.pmax(splat(TRUST), mul(height, splat(TRUST_SHARE))));
  const stale = 15 ^ i32x4.bitmask(v128.and(trusted, f32x4.le(add(add(moved, motion), splat(skin)), radius)));
  if (stale) spill(work + LANES, x, y, z, motion);
  planesInUse = 16;
  for (let lane: u32 = 0; lane < 4; lane++) {
    const entry = entryOf(group + 4 * lane);
    const point = v128.load(at(work, lane), LANES);
    if ((stale >> lane) & 1) enclose(entry, point, skin + TRUST + last(point) * 1.5);
    if (load<f32>(entry, CACHE_PLANES + 28) < NO_PLANE) planesInUse = 48;
  }
  if (stale) probePlanes(group, 0, x, y, z);
  return stale;
}

/** Returns the planes' heights as they were found. */
function answerFrom(group: usize, plane: usize): v128 {
  const height = gather(group, CACHE_PLANES + plane);
  answer(wideX, wideY, wideZ, add(height, dotWide(wideX, wideY, wideZ, goneX, goneY, goneZ)));
  return height;
}

/** Answers for four particles from one of their planes: 0, 16 or 32. */
export function probePlanes(group: usize, plane: usize, x: v128, y: v128, z: v128): void {
  // Not inlined.
  measureTravel(group, plane, x, y, z);
  answerFrom(group, plane);
}
