import { add, addMul, dotWide, lane0, lane1, lane2, lane3, mul, splat, sub } from "../common/vector";
import {
  END_MAP,
  LANES,
  MOTION_MAP,
  START_MAP,
  askForSlices,
  job,
  largestLane,
  obstacle,
  onMesh,
  pointer,
  property,
  seen,
  setting,
  solids,
  spill,
  turned,
  turnedBack,
  work,
} from "./job";
import {
  ALLOWANCE,
  CHORDS,
  COUNT,
  DIP,
  EASE,
  GIRTH,
  MARGIN,
  MEMBERS,
  NORMAL,
  OUTER_LIMB,
  OUTER_SIDE,
  PINS_SUNK,
  PIN_DEPTH,
  POSITION,
  QUADS,
  QUAD_BYTES,
  QUAD_COUNT,
  QUAD_DRAG,
  QUAD_GAP,
  QUAD_GRIP,
  QUAD_LEVEL,
  QUAD_LIMIT,
  QUAD_MOTION,
  QUAD_NORMAL,
  QUAD_OBSTACLE,
  QUAD_PUSH,
  QUAD_ROOM,
  RANK,
  START,
  SWELL,
  THICKNESS,
} from "./layout";
import { planeMotionX, planeMotionY, planeMotionZ, planesInUse, probePlanes, refreshGroup } from "./mesh";
import { findPinches } from "./pinches";
import { answer, distance, normalX, normalY, normalZ, probe } from "./shapes";

/** A particle is well inside from this depth, in metres. Limbs that brush each other pinch cloth less deeply. */
const DEEP: f32 = 0.006;
/** A contact presses cloth inward if the cosine between its normal and that way is over this. A sideways push counts. */
const PRESSES: f32 = -0.1;

function gatherScalars(array: usize, group: usize): v128 {
  return f32x4(
    load<f32>(array + (load<usize>(group) >> 2)),
    load<f32>(array + (load<usize>(group, 4) >> 2)),
    load<f32>(array + (load<usize>(group, 8) >> 2)),
    load<f32>(array + (load<usize>(group, 12) >> 2)),
  );
}

/**
 * Lists the contacts of a cluster's particles that are within `reach` of the obstacle, in the `groups` whose bits are set. With a `stamp`, it also notes
 * what it found for `findSpans`. With `measured`, it only writes the nearest surfaces there.
 */
export function findQuads(cluster: u32, groups: i32, reach: v128, stamp: u32, measured: usize): void {
  const start = pointer(START);
  const position = pointer(POSITION);
  const map = work + START_MAP;
  const zero = splat(0);
  for (; groups; groups &= groups - 1) {
    const group = pointer(MEMBERS) + 64 * cluster + 16 * ctz(groups);
    if (group >= pointer(MEMBERS) + pointer(COUNT) * 4) break;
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
    if (!onMesh()) {
      probe(x, y, z);
      if (load<f32>(obstacle, GIRTH) > 0) {
        // Particles stand off a limb by as much as their edges would sag into it, which spares contacts for the edges.
        const core = property(GIRTH);
        const chord = v128.load(pointer(CHORDS) + group - pointer(MEMBERS));
        const sag = sub(f32x4.sqrt(addMul(chord, core, core)), core);
        // Long edges may use up the dip, or their particles would stand off further than nearby pins allow.
        const standOff = f32x4.pmax(sub(sag, property(DIP)), f32x4.pmin(sag, property(DIP)));
        answer(normalX, normalY, normalZ, sub(distance, standOff));
      }
      if (!v128.any_true(f32x4.lt(distance, reach))) continue;
    }

    const rigidX = add(turned(work + MOTION_MAP, x, y, z), v128.load_splat<f32>(work, MOTION_MAP + 48));
    const rigidY = add(turned(work + MOTION_MAP + 4, x, y, z), v128.load_splat<f32>(work, MOTION_MAP + 52));
    const rigidZ = add(turned(work + MOTION_MAP + 8, x, y, z), v128.load_splat<f32>(work, MOTION_MAP + 56));
    a = v128.load(position + load<usize>(group));
    b = v128.load(position + load<usize>(group, 4));
    c = v128.load(position + load<usize>(group, 8));
    d = v128.load(position + load<usize>(group, 12));
    const stepX = sub(lane0(a, b, c, d), startX);
    const stepY = sub(lane1(a, b, c, d), startY);
    const stepZ = sub(lane2(a, b, c, d), startZ);
    const free = f32x4.gt(lane3(a, b, c, d), zero);
    const searched = onMesh()
      ? refreshGroup(group, x, y, z, lengthWide(sub(stepX, rigidX), sub(stepY, rigidY), sub(stepZ, rigidZ)))
      : 0;

    const planesEnd: usize = onMesh() ? planesInUse : 16;
    for (let plane: usize = 0; plane < planesEnd; plane += 16) {
      let ux = rigidX;
      let uy = rigidY;
      let uz = rigidZ;
      if (onMesh()) {
        if (plane) probePlanes(group, plane, x, y, z);
        if (!v128.any_true(f32x4.lt(distance, reach))) break;
        if (load<f32>(obstacle, SWELL) > 0) {
          ux = add(ux, turned(work + END_MAP, planeMotionX, planeMotionY, planeMotionZ));
          uy = add(uy, turned(work + END_MAP + 4, planeMotionX, planeMotionY, planeMotionZ));
          uz = add(uz, turned(work + END_MAP + 8, planeMotionX, planeMotionY, planeMotionZ));
        }
      }
      let nx = turned(work + END_MAP, normalX, normalY, normalZ);
      let ny = turned(work + END_MAP + 4, normalX, normalY, normalZ);
      let nz = turned(work + END_MAP + 8, normalX, normalY, normalZ);
      let height = add(distance, gatherScalars(pointer(ALLOWANCE), group));
      if (load<u32>(obstacle, RANK) == OUTER_LIMB) {
        pressInward(group, nx, ny, nz, height);
        nx = normalX;
        ny = normalY;
        nz = normalZ;
        height = distance;
      }
      if (solids && measured) {
        keepNearest(measured, group, nx, ny, nz, height);
        continue;
      }
      if (stamp && !plane) noteGroup(group, x, y, z, stamp, searched);
      const depth = v128.andnot(f32x4.pmax(sub(setting(THICKNESS), distance), zero), free);
      if (v128.any_true(depth)) notePins(group, depth);

      const moveX = sub(stepX, ux);
      const moveY = sub(stepY, uy);
      const moveZ = sub(stepZ, uz);
      const gap = sub(height, setting(THICKNESS));
      const endGap = add(gap, dotWide(nx, ny, nz, moveX, moveY, moveZ));
      if (!v128.any_true(v128.and(f32x4.lt(f32x4.pmin(gap, endGap), setting(MARGIN)), free))) continue;
      const outside = f32x4.gt(height, splat(-DEEP));
      askForSlices(
        largestLane(
          v128.and(lengthWide(moveX, moveY, moveZ), v128.and(v128.and(f32x4.lt(endGap, zero), outside), free)),
        ),
      );

      const index = pointer(QUAD_COUNT);
      store<u32>(job, index + 1, QUAD_COUNT);
      if (index >= pointer(QUAD_ROOM)) continue;
      const quad = pointer(QUADS) + index * QUAD_BYTES;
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
      v128.store(quad, gap, QUAD_GAP);
      // Cloth that is well inside may have no way out but to stretch, so it is only coaxed.
      const coax = addMul(f32x4.pmax(dotWide(nx, ny, nz, ux, uy, uz), zero), setting(EASE), splat(2));
      v128.store(quad, v128.bitselect(splat(1e9), coax, outside), QUAD_LIMIT);
      v128.store(quad, outside, QUAD_GRIP);
      findPinches(quad, (group - pointer(MEMBERS)) >> 4, startX, startY, startZ, free);
    }
  }
}

/**
 * A limb that belongs outside a garment, as a hand does, only ever presses it inward. One that had got underneath would
 * drag it about, so cloth that lies on it sinks in, and is then coaxed out of its far side. Answers as `probe` does.
 */
function pressInward(group: usize, x: v128, y: v128, z: v128, height: v128): void {
  const a = v128.load(pointer(NORMAL) + load<usize>(group));
  const b = v128.load(pointer(NORMAL) + load<usize>(group, 4));
  const c = v128.load(pointer(NORMAL) + load<usize>(group, 8));
  const d = v128.load(pointer(NORMAL) + load<usize>(group, 12));
  const inward = f32x4.neg(setting(OUTER_SIDE));
  const inX = mul(lane0(a, b, c, d), inward);
  const inY = mul(lane1(a, b, c, d), inward);
  const inZ = mul(lane2(a, b, c, d), inward);
  const presses = f32x4.gt(dotWide(x, y, z, inX, inY, inZ), splat(PRESSES));
  const otherwise = v128.bitselect(sub(height, splat(2 * DEEP)), splat(1), f32x4.lt(height, splat(0)));
  answer(
    v128.bitselect(x, inX, presses),
    v128.bitselect(y, inY, presses),
    v128.bitselect(z, inZ, presses),
    v128.bitselect(height, otherwise, presses),
  );
}

function lengthWide(x: v128, y: v128, z: v128): v128 {
  return f32x4.sqrt(dotWide(x, y, z, x, y, z));
}

function noteGroup(group: usize, x: v128, y: v128, z: v128, stamp: u32, searched: u32): void {
  spill(work + LANES, x, y, z, x);
  spill(work + LANES + 64, normalX, normalY, normalZ, distance);
  for (let lane: u32 = 0; lane < 4; lane++) {
    const record = seen(load<usize>(group + 4 * lane));
    v128.store(record, i32x4.replace_lane(v128.load(work + 16 * lane, LANES), 3, stamp + ((searched >> lane) & 1)));
    v128.store(record, v128.load(work + 16 * lane, LANES + 64), 16);
  }
}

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

function keepNearest(measured: usize, group: usize, x: v128, y: v128, z: v128, height: v128): void {
  spill(work + LANES, x, y, z, height);
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const out = measured + load<usize>(group + lane);
    if (load<f32>(work + 4 * lane, LANES + 12) < load<f32>(out, 12)) v128.store(out, v128.load(work + 4 * lane, LANES));
  }
}
