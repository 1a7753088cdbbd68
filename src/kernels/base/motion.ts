import { add, addMul, at, dot, lerp, rotate, splat, sub, withW, xyz } from "../common/vector";

/** Symplectic Euler. `count` is a multiple of four. */
export function predict(
  position: usize,
  previous: usize,
  velocity: usize,
  acceleration: usize,
  count: u32,
  seconds: f32,
): void {
  const h = splat(seconds);
  for (let i: usize = 0, end = at(0, count); i < end; i += 32) {
    predictOne(position + i, previous + i, velocity + i, acceleration + i, h);
    predictOne(position + i + 16, previous + i + 16, velocity + i + 16, acceleration + i + 16, h);
  }
}

function predictOne(position: usize, previous: usize, velocity: usize, acceleration: usize, h: v128): void {
  const x = v128.load(position);
  const v = addMul(v128.load(velocity), v128.load(acceleration), h);
  v128.store(previous, x);
  v128.store(velocity, v);
  v128.store(position, addMul(x, v, h));
}

/**
 * v += (x − predicted) / h. The usual (x − previous) / h loses gravity to rounding: at 3000 substeps a second, h²g is
 * only a few float32 steps.
 */
export function updateVelocities(position: usize, previous: usize, velocity: usize, count: u32, seconds: f32): void {
  const h = splat(seconds);
  const rate = f32x4.replace_lane(splat(1 / seconds), 3, 0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 32) {
    updateOne(position + i, previous + i, velocity + i, h, rate);
    updateOne(position + i + 16, previous + i + 16, velocity + i + 16, h, rate);
  }
}

function updateOne(position: usize, previous: usize, velocity: usize, h: v128, rate: v128): void {
  const v = v128.load(velocity);
  v128.store(velocity, addMul(v, sub(v128.load(position), addMul(v128.load(previous), v, h)), rate));
}

export function movePins(position: usize, pinned: usize, from: usize, to: usize, count: u32, progress: f32): void {
  const back = splat(1 - progress);
  for (let i: u32 = 0; i < count; i++) {
    const target = lerp(v128.load(at(to, i)), v128.load(at(from, i)), back);
    v128.store(at(position, load<u32>(pinned + 4 * i)), xyz(target));
  }
}

/**
 * out = position + (position − previous) · steps: the cloth a fraction of a substep later, or earlier. Returns a bound on
 * how far any point of `out` moved.
 */
export function project(out: usize, position: usize, previous: usize, count: u32, steps: f32): f32 {
  const share = f32x4(steps, steps, steps, 0);
  let furthest = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const drawn = addMul(x, sub(x, v128.load(previous + i)), share);
    furthest = f32x4.pmax(furthest, f32x4.abs(sub(drawn, v128.load(out + i))));
    v128.store(out + i, drawn);
  }
  return f32x4.extract_lane(f32x4.sqrt(dot(furthest, furthest)), 0);
}

/** Whether two lists of points are within `slack` of each other along every axis. */
export function areClose(first: usize, second: usize, count: u32, slack: f32): bool {
  let close = i32x4.splat(-1);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16)
    close = v128.and(close, f32x4.le(f32x4.abs(xyz(sub(v128.load(first + i), v128.load(second + i)))), splat(slack)));
  return i32x4.all_true(close);
}

/** Moves points, or turns directions, in place. w is kept. */
export function transform(vectors: usize, count: u32, matrix: usize, arePoints: bool): void {
  const translation = arePoints ? v128.load(matrix, 48) : splat(0);
  for (let i = vectors, end = at(vectors, count); i < end; i += 16) {
    const p = v128.load(i);
    v128.store(i, withW(add(rotate(matrix, p), translation), p));
  }
}

/** Writes min, max and a bound on the speed. If any value is not finite it writes nothing and returns false. */
export function measureBounds(out: usize, position: usize, velocity: usize, count: u32): bool {
  let min = v128.load(position);
  let max = min;
  let fastest = splat(0);
  let total = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const v = v128.load(velocity + i);
    min = f32x4.pmin(min, x);
    max = f32x4.pmax(max, x);
    fastest = f32x4.pmax(fastest, f32x4.abs(v));
    total = add(total, add(x, v));
  }
  const size = xyz(sub(max, min));
  const speed = f32x4.extract_lane(f32x4.sqrt(dot(fastest, fastest)), 0);
  // NaN fails every comparison. The limits keep squares and cubes within float32.
  if (!(
    f32x4.extract_lane(dot(total, splat(0)), 0) == 0 &&
    speed < 1e6 &&
    f32x4.extract_lane(dot(size, size), 0) < 1e12
  ))
    return false;
  v128.store(out, xyz(min));
  v128.store(out, xyz(max), 16);
  store<f32>(out, speed, 32);
  return true;
}
