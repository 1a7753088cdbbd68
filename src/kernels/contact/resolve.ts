import {
  accumulate,
  add,
  addMul,
  at,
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
  sub,
  subMul,
  xyz,
} from "../common/vector";
import { job, obstacle, open, pointer, property, setting, take, work } from "./job";
import {
  ALLOWANCE,
  COUNT,
  EASE,
  END_POSE,
  FRICTION,
  PIN_DEPTH,
  POSITION,
  PREVIOUS,
  PUSH,
  QUADS,
  QUAD_BYTES,
  QUAD_COUNT,
  QUAD_DRAG,
  QUAD_LEVEL,
  QUAD_MOTION,
  QUAD_NORMAL,
  QUAD_OBSTACLE,
  QUAD_PUSH,
  START,
  STATIC_FRICTION,
  TWIST,
  YIELDS,
} from "./layout";

/**
 * One Gauss-Seidel pass over the listed contacts. Pushes and friction add up over the passes of a substep, so that
 * Coulomb's limit holds for their sum however many there are.
 *
 * A contact only stops a particle from going deeper than it started. With `ease`, depth at the start is also removed,
 * by moving the start along, which gives the particle no speed.
 */
export function resolve(address: usize, ease: bool): void {
  open(address);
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
      const lift = f32x4.pmin(f32x4.pmax(f32x4.neg(gap), zero), setting(EASE));
      liftQuad(quad, mul(nx, lift), mul(ny, lift), mul(nz, lift));
    }

    const rise = dotWide(nx, ny, nz, moveX, moveY, moveZ);
    const before = v128.load(quad, QUAD_PUSH);
    const push = f32x4.pmax(sub(sub(before, rise), f32x4.pmax(gap, zero)), zero);
    if (!v128.any_true(v128.or(push, before))) continue;
    take(load<usize>(quad, QUAD_OBSTACLE));
    const dragX = v128.load(quad, QUAD_DRAG);
    const dragY = v128.load(quad, QUAD_DRAG + 16);
    const dragZ = v128.load(quad, QUAD_DRAG + 32);
    // The friction that would stop all slip.
    let x = sub(dragX, subMul(moveX, nx, rise));
    let y = sub(dragY, subMul(moveY, ny, rise));
    let z = sub(dragZ, subMul(moveZ, nz, rise));
    const share = frictionShare(f32x4.sqrt(dotWide(x, y, z, x, y, z)), push);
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
    if (load<u32>(obstacle, YIELDS)) reactToQuad(quad, x, y, z);
  }
}

/** How much of the friction that would stop all slip Coulomb's law allows. */
export function frictionShare(needed: v128, push: v128): v128 {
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

const LANES = 192;

function spill(x: v128, y: v128, z: v128): void {
  const zero = splat(0);
  v128.store(work, lane0(x, y, z, zero), LANES);
  v128.store(work, lane1(x, y, z, zero), LANES + 16);
  v128.store(work, lane2(x, y, z, zero), LANES + 32);
  v128.store(work, lane3(x, y, z, zero), LANES + 48);
}

/** Moves a particle without giving it speed. */
export function lift(p: usize, by: v128): void {
  accumulate(pointer(POSITION) + p, by);
  accumulate(pointer(PREVIOUS) + p, by);
  if (pointer(START) != pointer(PREVIOUS)) accumulate(pointer(START) + p, by);
}

function liftQuad(quad: usize, x: v128, y: v128, z: v128): void {
  spill(x, y, z);
  for (let lane: usize = 0; lane < 16; lane += 4) lift(load<usize>(quad + lane), v128.load(work + 4 * lane, LANES));
}

/** Notes that the obstacle moved a mass at a point. */
export function react(point: v128, by: v128, mass: v128): void {
  const push = mul(xyz(by), mass);
  accumulate(obstacle + PUSH, v128.shuffle<f32>(push, mass, 0, 1, 2, 4));
  accumulate(obstacle + TWIST, cross(xyz(sub(point, v128.load(obstacle, END_POSE))), push));
}

function reactToQuad(quad: usize, x: v128, y: v128, z: v128): void {
  spill(x, y, z);
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const point = v128.load(pointer(POSITION) + load<usize>(quad + lane));
    const by = v128.load(work + 4 * lane, LANES);
    if (v128.any_true(f32x4.ne(by, splat(0)))) react(point, by, div(splat(1), splatW(point)));
  }
}

/** Writes the normal of each particle's strongest contact, with its push in w. Returns how many particles touch. */
export function readNormals(address: usize, out: usize): u32 {
  open(address);
  memory.fill(out, 0, at(0, pointer(COUNT) + 1));
  let touching: u32 = 0;
  for (let quad = pointer(QUADS), end = quad + QUAD_BYTES * pointer(QUAD_COUNT); quad < end; quad += QUAD_BYTES) {
    for (let lane = quad; lane < quad + 16; lane += 4) {
      const slot = out + load<usize>(lane);
      const push = load<f32>(lane, QUAD_PUSH);
      if (push <= load<f32>(slot, 12)) continue;
      if (load<f32>(slot, 12) == 0) touching++;
      for (let k: usize = 0; k < 12; k += 4) store<f32>(slot + k, load<f32>(lane + 4 * k, QUAD_NORMAL));
      store<f32>(slot, push, 12);
    }
  }
  return touching;
}

/**
 * Starts one of `slices` equal parts of the particles' motion. `copy` has two vectors a particle, for where the slice
 * starts and for its share of the motion.
 */
export function slice(address: usize, copy: usize, slices: f32, isFirst: bool): void {
  open(address);
  store<usize>(job, copy, START);
  const position = pointer(POSITION);
  const size = at(0, pointer(COUNT) + 1);
  for (let p: usize = 0; p < size; p += 16) {
    let x = v128.load(position + p);
    if (isFirst) {
      const motion = xyz(sub(x, v128.load(pointer(PREVIOUS) + p)));
      v128.store(copy + size + p, div(motion, splat(slices)));
      x = sub(x, motion);
    }
    v128.store(copy + p, x);
    v128.store(position + p, add(x, v128.load(copy + size + p)));
  }
}

/**
 * Lets the cloth near a sunken pin sink too, since it could only get out by stretching. `nearest` holds for each
 * particle its nearest pin, and by how much less than that pin it may sink.
 */
export function allowSinking(address: usize, nearest: usize): void {
  open(address);
  const size = pointer(COUNT) * 4;
  for (let p: usize = 0; p < size; p += 4) {
    const depth = load<f32>(pointer(PIN_DEPTH) + 4 * load<usize>(nearest + 2 * p));
    store<f32>(pointer(ALLOWANCE) + p, max<f32>(depth - load<f32>(nearest + 2 * p, 4), 0));
  }
  memory.fill(pointer(PIN_DEPTH), 0, size);
}
