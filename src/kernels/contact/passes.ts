import { accumulate, add, at, cross, div, splat, sub, xyz } from "../common/vector";
import { LANES, first, job, length, open, pointer, work } from "./job";
import {
  ALLOWANCE,
  CELLS,
  COUNT,
  END_POSE,
  PIN_DEPTH,
  POSITION,
  PREVIOUS,
  QUADS,
  QUAD_BYTES,
  QUAD_COUNT,
  QUAD_LEVEL,
  QUAD_MOTION,
  QUAD_NORMAL,
  QUAD_OBSTACLE,
  RETREAT,
  SPANS,
  SPAN_BYTES,
  SPAN_COUNT,
  SPAN_MOTION,
  SPAN_OBSTACLE,
  START,
} from "./layout";

// Passes over all the particles that serve the contacts.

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
 * particle its nearest pin, and by how much less than that pin it may sink. What was allowed before shrinks by `fade`.
 * Returns whether any particle may still sink.
 */
export function allowSinking(address: usize, nearest: usize, fade: f32): bool {
  open(address);
  let any = false;
  const size = pointer(COUNT) * 4;
  for (let p: usize = 0; p < size; p += 4) {
    const depth = load<f32>(pointer(PIN_DEPTH) + 4 * load<usize>(nearest + 2 * p));
    const allowance = max(depth - load<f32>(nearest + 2 * p, 4), load<f32>(pointer(ALLOWANCE) + p) - fade);
    store<f32>(pointer(ALLOWANCE) + p, max<f32>(allowance, 0));
    if (allowance > 0) any = true;
  }
  memory.fill(pointer(PIN_DEPTH), 0, size);
  return any;
}

/** Returns whether any triangle's perimeter is over `limit` times its rest length, and lets those sink by `depth`. */
export function freeSnags(address: usize, cells: u32, limit: f32, depth: f32): bool {
  open(address);
  let found = false;
  for (let cell = pointer(CELLS), end = at(cell, cells); cell < end; cell += 16) {
    let perimeter: f32 = 0;
    let from = v128.load(pointer(POSITION) + load<usize>(cell, 8));
    for (let k = cell; k < cell + 12; k += 4) {
      const to = v128.load(pointer(POSITION) + load<usize>(k));
      perimeter += first(length(sub(to, from)));
      from = to;
    }
    if (perimeter <= limit * load<f32>(cell, 12)) continue;
    found = true;
    for (let k = cell; k < cell + 12 && depth > 0; k += 4)
      store<f32>(pointer(ALLOWANCE) + (load<usize>(k) >> 2), depth);
  }
  return found;
}

/** A bound on how far any point is from its copy. */
export function largestMove(points: usize, copy: usize, count: u32): f32 {
  // Positive floats are in the order of their bits, and the integer maximum is four times as quick.
  let most = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16)
    most = i32x4.max_s(most, f32x4.abs(sub(v128.load(points + i), v128.load(copy + i))));
  return first(length(most));
}

export function copyPoints(to: usize, from: usize, count: u32): void {
  memory.copy(to, from, at(0, count));
}

/** Writes the listed contacts as planes n · x ≥ level, 32 bytes each: n and the level, then the particle's offset. */
export function readPlanes(address: usize, out: usize, capacity: u32): u32 {
  open(address);
  let count: u32 = 0;
  for (let quad = pointer(QUADS), end = quad + QUAD_BYTES * pointer(QUAD_COUNT); quad < end; quad += QUAD_BYTES) {
    for (let lane = quad; lane < quad + 16 && count < capacity; lane += 4) {
      const p = load<usize>(lane);
      const plane = out + 32 * count;
      if (p >= at(0, pointer(COUNT))) continue;
      let start: f32 = 0;
      let rise: f32 = 0;
      for (let k: usize = 0; k < 12; k += 4) {
        const n = load<f32>(lane + 4 * k, QUAD_NORMAL);
        store<f32>(plane + k, n);
        start += n * load<f32>(pointer(START) + p + k);
        rise += n * load<f32>(lane + 4 * k, QUAD_MOTION);
      }
      store<f32>(plane, min<f32>(start, load<f32>(lane, QUAD_LEVEL)) + rise, 12);
      store<usize>(plane, p, 16);
      count++;
    }
  }
  return count;
}

function retreatAt(o: usize, p: usize): v128 {
  // Not inlined.
  const arm = xyz(sub(v128.load(pointer(POSITION) + p), v128.load(o, END_POSE)));
  return add(v128.load(o, RETREAT), cross(v128.load(o, RETREAT + 16), arm));
}

/** Moves the listed contacts along with obstacles that have just given way. */
export function retreat(address: usize): void {
  open(address);
  for (let quad = pointer(QUADS), end = quad + pointer(QUAD_COUNT) * QUAD_BYTES; quad < end; quad += QUAD_BYTES) {
    for (let lane = quad; lane < quad + 16; lane += 4) {
      v128.store(work, retreatAt(load<usize>(quad, QUAD_OBSTACLE), load<usize>(lane)), LANES);
      for (let k: usize = 0; k < 12; k += 4)
        store<f32>(lane + 4 * k, load<f32>(lane + 4 * k, QUAD_MOTION) + load<f32>(work + k, LANES), QUAD_MOTION);
    }
  }
  for (let span = pointer(SPANS), end = span + pointer(SPAN_COUNT) * SPAN_BYTES; span < end; span += SPAN_BYTES) {
    accumulate(span + SPAN_MOTION, retreatAt(load<usize>(span, SPAN_OBSTACLE), load<usize>(span)));
  }
}
