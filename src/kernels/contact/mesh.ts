import { add, at, dot, dotWide, mul, splat, sub, subMul, withW } from "../common/vector";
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
    cover(planes, planes + count, load<f32>(job, DIP));
    plane = search(point, radius, 0);
    // In a hollow the next triangle's own plane continues the surface. One through its edge would be a bump.
    const own = dot3(plane, facing) < 0 ? f32x4.neg(facing) : facing;
    if (dot3(own, nearest) > 0.7) plane = withW(own, mul(splat(last(plane)), dot(plane, own)));
  }
  cover(0, 0, 0);
  for (let k: usize = 0; k < 48; k += 16) {
    if (k >= count) v128.store(planes + k, f32x4(0, 0, 0, 1e9));
    else if (deforms()) {
      // The record is kept as of the frame's start.
      const lag = dot3(v128.load(planes + k), sub(v128.load(entry + k, CACHE_MOTIONS), followed));
      store<f32>(planes + k, load<f32>(planes + k, 12) + lag * frameTime, 12);
    }
  }
  v128.store(entry, withW(subMul(point, followed, splat(frameTime)), splat(max(radius, last(nearest)))));
}

/** Brings four particles' planes up to date. Returns a bit for each that was searched again. */
export function refreshGroup(group: usize, x: v128, y: v128, z: v128, motion: v128): u32 {
  spill(work + LANES, x, y, z, motion);
  const skin = load<f32>(job, THICKNESS) + load<f32>(job, MARGIN) + load<f32>(obstacle, SWELL) * frameShare;
  let searched: u32 = 0;
  for (let lane: u32 = 0; lane < 4; lane++) {
    const entry = entryOf(group + 4 * lane);
    const point = v128.load(at(work, lane), LANES);
    let offset = sub(point, v128.load(entry));
    if (deforms()) offset = subMul(offset, v128.load(entry, CACHE_MOTIONS), splat(frameTime));
    const moved = first(length(offset));
    const needed = skin + last(point);
    const trusted = max(TRUST, TRUST_SHARE * load<f32>(entry, CACHE_PLANES + 12));
    if (moved < trusted && moved + needed <= load<f32>(entry, 12)) continue;
    enclose(entry, point, needed + TRUST + 0.5 * last(point));
    searched |= 1 << lane;
  }
  return searched;
}

/** How far the planes of the latest `probePlanes` move in the substep, in the mesh's space. */
export let planeMotionX = splat(0);
export let planeMotionY = splat(0);
export let planeMotionZ = splat(0);

/** Transposes one vector of four particles' records into the working memory. */
function gather(group: usize, field: usize, to: usize): void {
  // Not inlined.
  spill(
    to,
    v128.load(entryOf(group) + field),
    v128.load(entryOf(group + 4) + field),
    v128.load(entryOf(group + 8) + field),
    v128.load(entryOf(group + 12) + field),
  );
}

/** Answers for four particles from one of their planes: 0, 16 or 32. */
export function probePlanes(group: usize, plane: usize, x: v128, y: v128, z: v128): void {
  const lanes = work + LANES;
  gather(group, 0, lanes);
  let dx = sub(x, v128.load(lanes));
  let dy = sub(y, v128.load(lanes, 16));
  let dz = sub(z, v128.load(lanes, 32));
  if (deforms()) {
    gather(group, CACHE_MOTIONS + plane, lanes);
    dx = subMul(dx, v128.load(lanes), splat(frameTime));
    dy = subMul(dy, v128.load(lanes, 16), splat(frameTime));
    dz = subMul(dz, v128.load(lanes, 32), splat(frameTime));
    planeMotionX = mul(v128.load(lanes), splat(frameShare));
    planeMotionY = mul(v128.load(lanes, 16), splat(frameShare));
    planeMotionZ = mul(v128.load(lanes, 32), splat(frameShare));
  }
  gather(group, CACHE_PLANES + plane, lanes);
  const nx = v128.load(lanes);
  const ny = v128.load(lanes, 16);
  const nz = v128.load(lanes, 32);
  answer(nx, ny, nz, add(v128.load(lanes, 48), dotWide(nx, ny, nz, dx, dy, dz)));
}
