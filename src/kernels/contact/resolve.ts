import {
  accumulate,
  add,
  addMul,
  cross,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  mul,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  xyz,
} from "../common/vector";
import {
  LANES,
  dot3,
  first,
  job,
  largestLane,
  last,
  length,
  obstacle,
  open,
  pointer,
  property,
  setting,
  solids,
  spill,
  take,
  work,
} from "./job";
import {
  EASE,
  END_POSE,
  FRICTION,
  POSITION,
  PREVIOUS,
  PUSH,
  QUADS,
  QUAD_BYTES,
  QUAD_COUNT,
  QUAD_DRAG,
  QUAD_GRIP,
  QUAD_LEVEL,
  QUAD_LIMIT,
  QUAD_MOTION,
  QUAD_NORMAL,
  QUAD_OBSTACLE,
  QUAD_PUSH,
  SPANS,
  SPAN_BYTES,
  SPAN_COUNT,
  SPAN_DRAG,
  SPAN_MOTION,
  SPAN_OBSTACLE,
  SPAN_PLANE,
  SPAN_PUSH,
  SPAN_WEIGHTS,
  START,
  STATIC_FRICTION,
  TWIST,
  YIELDS,
} from "./layout";
import { blend } from "./search";

/** A pass that moves nothing further than this is the last, in metres. */
const SETTLED: f32 = 0.0002;
/** A particle rests on a surface that is nearer than this, in metres. */
const TOUCHING: f32 = 0.002;
/** A contact next to a pin could only be met by flinging the edge's other end. That end moves at most this much more. */
const MAX_LEVER: f32 = 3;

/**
 * Up to `passes` Gauss-Seidel passes over the listed contacts. Pushes and friction add up over the passes of a substep, so that
 * Coulomb's limit holds for their sum however many there are.
 *
 * A contact only stops a particle from going deeper than it started. With `ease`, depth at the start is also removed,
 * by moving the start along, which gives the particle no speed. Unless `supports` is 0, it gets the normal of what each
 * particle rests on.
 */
export function resolve(address: usize, ease: bool, passes: i32, supports: usize): void {
  open(address);
  // Spans share particles with each other and with quads, so they need more passes to agree.
  for (let pass = 0; pass < passes; pass++) {
    const change = resolveSpans(ease && pass == 0);
    resolveQuads(ease && pass == 0, supports);
    if (!pointer(SPAN_COUNT) || change < SETTLED) break;
  }
}

function resolveQuads(ease: bool, supports: usize): void {
  const start = pointer(START);
  const position = pointer(POSITION);
  const zero = splat(0);
  for (let quad = pointer(QUADS), end = quad + QUAD_BYTES * pointer(QUAD_COUNT); quad < end; quad += QUAD_BYTES) {
    let a = v128.load(start + load<usize>(quad));
    let b = v128.load(start + load<usize>(quad, 4));
    let c = v128.load(start + load<usize>(quad, 8));
    let d = v128.load(start + load<usize>(quad, 12));
    const nx = v128.load(quad, QUAD_NORMAL);
    const ny = v128.load(quad, QUAD_NORMAL + 16);
    const nz = v128.load(quad, QUAD_NORMAL + 32);
    const gap = sub(
      dotWide(nx, ny, nz, lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d)),
      v128.load(quad, QUAD_LEVEL),
    );
    a = sub(v128.load(position + load<usize>(quad)), a);
    b = sub(v128.load(position + load<usize>(quad, 4)), b);
    c = sub(v128.load(position + load<usize>(quad, 8)), c);
    d = sub(v128.load(position + load<usize>(quad, 12)), d);
    const moveX = sub(lane0(a, b, c, d), v128.load(quad, QUAD_MOTION));
    const moveY = sub(lane1(a, b, c, d), v128.load(quad, QUAD_MOTION + 16));
    const moveZ = sub(lane2(a, b, c, d), v128.load(quad, QUAD_MOTION + 32));
    if (ease && v128.any_true(f32x4.lt(gap, splat(-1e-5)))) {
      const height = f32x4.pmin(f32x4.pmax(f32x4.neg(gap), zero), setting(EASE));
      liftQuad(quad, mul(nx, height), mul(ny, height), mul(nz, height));
    }

    const rise = dotWide(nx, ny, nz, moveX, moveY, moveZ);
    const before = v128.load(quad, QUAD_PUSH);
    const push = f32x4.pmin(
      f32x4.pmax(sub(sub(before, rise), f32x4.pmax(gap, zero)), zero),
      v128.load(quad, QUAD_LIMIT),
    );
    if (supports) {
      const resting = f32x4.lt(add(sub(rise, before), f32x4.pmax(gap, zero)), splat(TOUCHING));
      const firm = v128.and(resting, f32x4.gt(v128.load(quad, QUAD_LIMIT), splat(1)));
      if (v128.any_true(firm)) noteSupports(supports, quad, nx, ny, nz, firm);
    }
    if (!v128.any_true(v128.or(push, before))) continue;
    take(load<usize>(quad, QUAD_OBSTACLE));
    const dragX = v128.load(quad, QUAD_DRAG);
    const dragY = v128.load(quad, QUAD_DRAG + 16);
    const dragZ = v128.load(quad, QUAD_DRAG + 32);
    // The friction that would stop all slip.
    let x = sub(dragX, subMul(moveX, nx, rise));
    let y = sub(dragY, subMul(moveY, ny, rise));
    let z = sub(dragZ, subMul(moveZ, nz, rise));
    const share = frictionShare(f32x4.sqrt(dotWide(x, y, z, x, y, z)), v128.and(push, v128.load(quad, QUAD_GRIP)));
    x = mul(x, share);
    y = mul(y, share);
    z = mul(z, share);
    v128.store(quad, push, QUAD_PUSH);
    v128.store(quad, x, QUAD_DRAG);
    v128.store(quad, y, QUAD_DRAG + 16);
    v128.store(quad, z, QUAD_DRAG + 32);
    const more = sub(push, before);
    x = addMul(sub(x, dragX), nx, more);
    y = addMul(sub(y, dragY), ny, more);
    z = addMul(sub(z, dragZ), nz, more);
    moveQuad(position, quad, x, y, z);
    if (solids && load<u32>(obstacle, YIELDS)) reactToQuad(quad, x, y, z);
  }
}

/** Returns the largest change of a push. */
function resolveSpans(ease: bool): f32 {
  const position = pointer(POSITION);
  const starts = pointer(START);
  let largest: f32 = 0;
  for (let span = pointer(SPANS), end = span + pointer(SPAN_COUNT) * SPAN_BYTES; span < end; span += SPAN_BYTES) {
    const a = load<usize>(span);
    const b = load<usize>(span, 4);
    const c = load<usize>(span, 8);
    const weights = v128.load(span, SPAN_WEIGHTS);
    const plane = v128.load(span, SPAN_PLANE);
    const normal = xyz(plane);
    const start = blend(v128.load(starts + a), v128.load(starts + b), v128.load(starts + c), weights);
    const point = blend(v128.load(position + a), v128.load(position + b), v128.load(position + c), weights);
    const move = sub(sub(point, start), v128.load(span, SPAN_MOTION));
    const gap = dot3(normal, start) - last(plane);
    const rise = dot3(normal, move);
    const push = greater(last(weights) - rise - greater(gap, 0), 0);
    const lifted = ease && gap < -1e-5;
    if (push == 0 && last(weights) == 0 && !lifted) continue;

    take(load<usize>(span, SPAN_OBSTACLE));
    const pulls = mul(
      weights,
      f32x4(load<f32>(position + a, 12), load<f32>(position + b, 12), load<f32>(position + c, 12), 0),
    );
    const mass = splat(<f32>1 / greater(greater(dot3(pulls, weights), largestLane(pulls) * (1 / MAX_LEVER)), 1e-20));
    const drag = v128.load(span, SPAN_DRAG);
    const needed = sub(drag, subMul(move, normal, splat(rise)));
    const friction = mul(needed, frictionShare(length(needed), splat(push)));
    const change = addMul(sub(friction, drag), normal, splat(push - last(weights)));
    largest = greater(largest, abs(push - last(weights)));
    v128.store(span, friction, SPAN_DRAG);
    store<f32>(span, push, SPAN_PUSH);
    const shares = mul(pulls, mass);
    accumulate(position + a, mul(change, splatX(shares)));
    accumulate(position + b, mul(change, splatY(shares)));
    accumulate(position + c, mul(change, splatZ(shares)));
    if (lifted) {
      const by = mul(normal, splat(min(-gap, load<f32>(job, EASE))));
      lift(a, mul(by, splatX(shares)));
      lift(b, mul(by, splatY(shares)));
      lift(c, mul(by, splatZ(shares)));
    }
    if (solids && load<u32>(obstacle, YIELDS) && first(mass) < 1e19) react(point, change, mass);
  }
  return largest;
}

/** `max` without its branches for NaN and −0. */
function greater(a: f32, b: f32): f32 {
  return first(f32x4.pmax(splat(a), splat(b)));
}

/** How much of the friction that would stop all slip Coulomb's law allows. */
function frictionShare(needed: v128, push: v128): v128 {
  const sticks = f32x4.le(needed, mul(push, property(STATIC_FRICTION)));
  return v128.bitselect(splat(1), div(mul(push, property(FRICTION)), needed), sticks);
}

function moveQuad(points: usize, quad: usize, x: v128, y: v128, z: v128): void {
  const zero = splat(0);
  accumulate(points + load<usize>(quad), lane0(x, y, z, zero));
  accumulate(points + load<usize>(quad, 4), lane1(x, y, z, zero));
  accumulate(points + load<usize>(quad, 8), lane2(x, y, z, zero));
  accumulate(points + load<usize>(quad, 12), lane3(x, y, z, zero));
}

function keepWhere(address: usize, value: v128, mask: v128): void {
  v128.store(address, v128.bitselect(value, v128.load(address), mask));
}

function noteSupports(supports: usize, quad: usize, x: v128, y: v128, z: v128, mask: v128): void {
  const zero = splat(0);
  keepWhere(supports + load<usize>(quad), lane0(x, y, z, zero), splatX(mask));
  keepWhere(supports + load<usize>(quad, 4), lane1(x, y, z, zero), splatY(mask));
  keepWhere(supports + load<usize>(quad, 8), lane2(x, y, z, zero), splatZ(mask));
  keepWhere(supports + load<usize>(quad, 12), lane3(x, y, z, zero), splatW(mask));
}

/** Moves a particle without giving it speed. */
function lift(p: usize, by: v128): void {
  // Not inlined.
  accumulate(pointer(POSITION) + p, by);
  accumulate(pointer(PREVIOUS) + p, by);
  if (pointer(START) != pointer(PREVIOUS)) accumulate(pointer(START) + p, by);
}

function liftQuad(quad: usize, x: v128, y: v128, z: v128): void {
  spill(work + LANES, x, y, z, splat(0));
  for (let lane: usize = 0; lane < 16; lane += 4) lift(load<usize>(quad + lane), v128.load(work + 4 * lane, LANES));
}

/** Notes that the obstacle moved a mass at a point. */
function react(point: v128, by: v128, mass: v128): void {
  // Not inlined.
  const push = mul(xyz(by), mass);
  accumulate(obstacle + PUSH, v128.shuffle<f32>(push, mass, 0, 1, 2, 4));
  accumulate(obstacle + TWIST, cross(xyz(sub(point, v128.load(obstacle, END_POSE))), push));
}

function reactToQuad(quad: usize, x: v128, y: v128, z: v128): void {
  spill(work + LANES, x, y, z, splat(0));
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const point = v128.load(pointer(POSITION) + load<usize>(quad + lane));
    const by = v128.load(work + 4 * lane, LANES);
    if (v128.any_true(f32x4.ne(by, splat(0)))) react(point, by, div(splat(1), splatW(point)));
  }
}
