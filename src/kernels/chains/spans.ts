// What acts on the lines between particles: the links from chain to chain, and obstacles.
import { accumulate, add, addMul, div, dot, lane0, lane1, lane2, lerp, mul, rotate, splat } from "../common/vector";
import { splatX, splatY, splatZ, sub, subMul, xyz } from "../common/vector";
import {
  first,
  job,
  largestLane,
  last,
  length,
  obstacle,
  pointer,
  setTimes,
  take,
  turnedBack,
  writeMap,
} from "../contact/job";
import { CLEARANCE, FRICTION, KIND, LAST_POSE, MESH, NEXT, OUTWARD, POSE, SLICES } from "../contact/layout";
import { search } from "../contact/search";
import { distance, normalX, normalY, normalZ, probe } from "../contact/shapes";
import {
  DIAGONALS,
  END,
  FIRST_OBSTACLE,
  GAPS,
  LINKS,
  MAPS,
  PARTICLE_BYTES,
  SPANS,
  SPANS_END,
  SPAN_BYTES,
  SPAN_LENGTH,
  START,
  TARGET,
  THICKNESS,
  TIP_BYTES,
} from "./layout";
import { transformPoint } from "./maths";

/** Cloth gathers freely, but chains must not cross: a link keeps this share of its posed length. */
const SHORTEST_LINK: f32 = 0.4;
/** The share of a link's error that one pass removes. Links must yield to a leg, or it would be forced through them. */
const LINK_STIFFNESS: f32 = 0.25;
/** A head cannot give way, so a bone meets obstacles only from this share of its length on. */
const HEAD_SHARE: f32 = 0.5;
/** A mesh is searched this much further than the thickness, in metres, to find tips that have gone in. */
const MESH_DEPTH: f32 = 0.1;
/** Whether an obstacle moved a particle in the latest pass. Chains are not sliced, so that word of its record is free. */
const TOUCHED = SLICES;

export function holdLinks(): void {
  const ends = pointer(END);
  const targets = pointer(TARGET);
  for (let span = pointer(LINKS); span < pointer(DIAGONALS); span += SPAN_BYTES) {
    const a = load<usize>(span);
    const b = load<usize>(span, 4);
    const way = sub(v128.load(ends + b), v128.load(ends + a));
    const now = length(way);
    const posed = length(sub(v128.load(targets + b), v128.load(targets + a)));
    const error = sub(now, f32x4.pmin(f32x4.pmax(now, mul(posed, splat(SHORTEST_LINK))), posed));
    const move = mul(way, div(mul(error, splat(LINK_STIFFNESS / 2)), add(now, splat(1e-9))));
    accumulate(ends + a, move);
    accumulate(ends + b, f32x4.neg(move));
  }
}

/** Into the space of the obstacle in hand, as it is at the substep's end. */
function toLocal(point: v128): v128 {
  return localAt(job + MAPS, point);
}

function localAt(map: usize, point: v128): v128 {
  const v = sub(point, v128.load(map, 48));
  return lane0(dot(v, v128.load(map)), dot(v, v128.load(map, 16)), dot(v, v128.load(map, 32)), splat(0));
}

/** The lane of the latest probe that is deepest, as a mask. */
function deepestLane(): v128 {
  const lane = ctz(i32x4.bitmask(f32x4.eq(f32x4.neg(distance), splat(largestLane(f32x4.neg(distance))))));
  return i32x4.eq(i32x4.splat(lane), i32x4(0, 1, 2, 3));
}

function pick(values: v128, mask: v128): v128 {
  return splat(largestLane(v128.bitselect(values, splat(-Infinity), mask)));
}

function normalOf(mask: v128): v128 {
  return rotate(job + MAPS, lane0(pick(normalX, mask), pick(normalY, mask), pick(normalZ, mask), splat(0)));
}

/** Measures four particles in a row against the obstacle in hand. */
function probeParticles(points: usize): void {
  const map = job + MAPS;
  const a = sub(v128.load(points), v128.load(map, 48));
  const b = sub(v128.load(points, 16), v128.load(map, 48));
  const c = sub(v128.load(points, 32), v128.load(map, 48));
  const d = sub(v128.load(points, 48), v128.load(map, 48));
  const x = lane0(a, b, c, d);
  const y = lane1(a, b, c, d);
  const z = lane2(a, b, c, d);
  probe(turnedBack(map, x, y, z), turnedBack(map + 16, x, y, z), turnedBack(map + 32, x, y, z));
}

/** Moves a tip out by a depth, and holds it back along the surface by Coulomb friction. */
function pushTip(p: usize, normal: v128, depth: v128): void {
  // Not inlined.
  store<u32>(obstacle, 1, TOUCHED);
  const tip = v128.load(pointer(END) + p);
  const carried = sub(tip, transformPoint(job + MAPS + 64, toLocal(tip)));
  const moved = sub(sub(tip, v128.load(pointer(START) + p)), carried);
  const slip = subMul(moved, normal, dot(moved, normal));
  const grip = div(mul(depth, v128.load_splat<f32>(obstacle, FRICTION)), add(length(slip), splat(1e-12)));
  v128.store(pointer(END) + p, subMul(addMul(tip, normal, depth), slip, f32x4.pmin(grip, splat(1))));
}

function meetMesh(thickness: f32): void {
  for (let p: usize = 0; p < pointer(TIP_BYTES); p += 16) {
    const tip = toLocal(v128.load(pointer(END) + p));
    let plane = search(tip, thickness + MESH_DEPTH, 0);
    // A mesh with no inside cannot say that a tip has gone through it, but the tip's side a substep ago can.
    if (load<f32>(obstacle, OUTWARD) == 0 && last(plane) < thickness + MESH_DEPTH) {
      const before = search(localAt(job + MAPS + 64, v128.load(pointer(START) + p)), thickness + MESH_DEPTH, 0);
      if (first(dot(before, plane)) < -0.9) plane = f32x4.neg(plane);
    }
    if (last(plane) < thickness) pushTip(p, rotate(job + MAPS, xyz(plane)), splat(thickness - last(plane)));
  }
}

/** Also notes each particle's distance. */
function meetTips(thickness: f32): void {
  for (let p: usize = 0; p < pointer(PARTICLE_BYTES); p += 64) {
    probeParticles(pointer(END) + p);
    v128.store(pointer(GAPS) + (p >> 2), distance);
    for (let sunk = i32x4.bitmask(f32x4.lt(distance, splat(thickness))); sunk; sunk &= sunk - 1) {
      const lane = ctz(sunk);
      const mask = i32x4.eq(i32x4.splat(lane), i32x4(0, 1, 2, 3));
      if (p + 16 * lane < pointer(TIP_BYTES))
        pushTip(p + 16 * lane, normalOf(mask), sub(splat(thickness), pick(distance, mask)));
    }
  }
}

function probeAlong(from: v128, to: v128, shares: v128): void {
  probe(
    lerp(splatX(from), splatX(to), shares),
    lerp(splatY(from), splatY(to), shares),
    lerp(splatZ(from), splatZ(to), shares),
  );
}

/** The distance from a convex shape has one minimum along a line, so four probes and four more round the best find it. */
function meetSpan(a: usize, b: usize, thickness: f32): void {
  // Not inlined.
  const ends = pointer(END);
  const isHeld = a >= pointer(TIP_BYTES);
  const start = splat(isHeld ? HEAD_SHARE : 0);
  const range = sub(splat(1), start);
  const from = toLocal(v128.load(ends + a));
  const to = toLocal(v128.load(ends + b));
  let shares = addMul(start, range, f32x4(0.125, 0.375, 0.625, 0.875));
  probeAlong(from, to, shares);
  shares = addMul(pick(shares, deepestLane()), range, f32x4(-0.125, -0.0417, 0.0417, 0.125));
  probeAlong(from, to, shares);
  const mask = deepestLane();
  const depth = sub(splat(thickness), pick(distance, mask));
  if (!(first(depth) > 0)) return;
  store<u32>(obstacle, 1, TOUCHED);
  const second = pick(shares, mask);
  const other = isHeld ? splat(0) : sub(splat(1), second);
  const push = mul(normalOf(mask), div(depth, addMul(mul(other, other), second, second)));
  accumulate(ends + a, mul(push, other));
  accumulate(ends + b, mul(push, second));
}

function meetSpans(thickness: f32): void {
  const gaps = pointer(GAPS);
  for (let span = pointer(SPANS); span < pointer(SPANS_END); span += SPAN_BYTES) {
    const a = load<usize>(span);
    const b = load<usize>(span, 4);
    // No point of a span is nearer than this, twice over.
    const least = load<f32>(gaps + (a >> 2)) + load<f32>(gaps + (b >> 2)) - load<f32>(span, SPAN_LENGTH);
    if (least < 2 * thickness) meetSpan(a, b, thickness);
  }
}

/** `from` and `to` are where the substep starts and ends in the frame. A record's CLEARANCE is how far tips may sink in.
 * A pass after the first meets only what was touched. */
export function meetObstacles(from: f32, to: f32, isFirst: bool): void {
  const ends = pointer(END);
  setTimes(to, to);
  for (let span = pointer(SPANS); span < pointer(SPANS_END); span += SPAN_BYTES) {
    const way = sub(v128.load(ends + load<usize>(span, 4)), v128.load(ends + load<usize>(span)));
    store<f32>(span, first(length(way)), SPAN_LENGTH);
  }
  for (let record = pointer(FIRST_OBSTACLE); record; record = load<usize>(record, NEXT)) {
    if (!isFirst && !load<u32>(record, TOUCHED)) continue;
    store<u32>(record, 0, TOUCHED);
    const thickness = load<f32>(job, THICKNESS) - load<f32>(record, CLEARANCE);
    take(record);
    writeMap(job + MAPS, record + LAST_POSE, record + POSE, to);
    writeMap(job + MAPS + 64, record + LAST_POSE, record + POSE, from);
    if (load<u32>(record, KIND) == MESH) meetMesh(thickness);
    else {
      meetTips(thickness);
      meetSpans(thickness);
    }
  }
}

/** The number of particles in an obstacle. A mesh is searched this far for them, in metres. */
export function countInside(record: usize, reach: f32): u32 {
  take(record);
  writeMap(job + MAPS, record + LAST_POSE, record + POSE, 1);
  let count: u32 = 0;
  for (let p: usize = 0; p < pointer(PARTICLE_BYTES); p += 16) {
    const point = toLocal(v128.load(pointer(END) + p));
    const isMesh = load<u32>(record, KIND) == MESH;
    if (!isMesh) probeAlong(point, point, splat(0));
    if ((isMesh ? last(search(point, reach, 0)) : first(distance)) < 0) count++;
  }
  return count;
}

/** The least distance from an obstacle to where the animation puts any tip. */
export function posedDistance(record: usize): f32 {
  take(record);
  writeMap(job + MAPS, record + LAST_POSE, record + POSE, 1);
  let least: f32 = Infinity;
  for (let p: usize = 0; p < pointer(TIP_BYTES); p += 16) {
    const point = toLocal(v128.load(pointer(TARGET) + p));
    probeAlong(point, point, splat(0));
    least = min(least, first(distance));
  }
  return least;
}
