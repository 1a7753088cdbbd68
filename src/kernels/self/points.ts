import { accumulate, add, addMul, at, lerp, mul, splat, sub, xyz } from "../common/vector";
import { END, NOW, POINT, SAFE, START } from "./layout";

/**
 * Takes in new positions. `strayed` is a box that grows to hold each point's departure from `progress` of the way along
 * its expected path. The box's size, not its place, bounds how much closer two points can be than was expected.
 *
 * `SAFE` follows a point with some `play`, so that friction has a fixed mark to go back to. Otherwise the slip that a pass
 * leaves would be forgotten in every substep, and a heap would creep for ever.
 */
export function loadPoints(points: usize, count: u32, position: usize, play: f32, progress: f32, strayed: usize): void {
  let low = v128.load(strayed);
  let high = v128.load(strayed, 16);
  for (const end = at(position, count); position < end; position += 16, points += POINT) {
    const now = v128.load(position);
    const last = v128.load(points, NOW);
    v128.store(
      points,
      f32x4.pmin(add(last, splat(play)), f32x4.pmax(sub(last, splat(play)), v128.load(points, SAFE))),
      SAFE,
    );
    v128.store(points, now, NOW);
    const off = sub(now, lerp(v128.load(points, START), v128.load(points, END), splat(progress)));
    low = f32x4.pmin(low, off);
    high = f32x4.pmax(high, off);
  }
  v128.store(strayed, low);
  v128.store(strayed, high, 16);
}

/** Adds to `out` how far the points have moved from `position`. */
export function storePoints(points: usize, count: u32, position: usize, out: usize): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16, points += POINT)
    accumulate(out + i, sub(v128.load(points, NOW), v128.load(position + i)));
}

/** Expects the points to keep their velocity for `seconds`. Lends `START` to the rest shape. */
export function planPaths(points: usize, count: u32, velocity: usize, seconds: f32, rest: usize): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16, points += POINT) {
    v128.store(points, xyz(addMul(v128.load(points, NOW), v128.load(velocity + i), splat(seconds))), END);
    v128.store(points, v128.load(rest + i), START);
  }
}

/** Ends a search. */
export function startPaths(points: usize, count: u32): void {
  for (; count > 0; count--, points += POINT) v128.store(points, v128.load(points, SAFE), START);
}

/** out = position + pushes + velocity · seconds + (x, y, z), with inverse masses times `lightness`. */
export function foresee(
  out: usize,
  position: usize,
  pushes: usize,
  velocity: usize,
  count: u32,
  seconds: f32,
  x: f32,
  y: f32,
  z: f32,
  lightness: f32,
): void {
  const offset = f32x4(x, y, z, 0);
  const scale = f32x4.replace_lane(splat(1), 3, lightness);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const moved = addMul(add(v128.load(pushes + i), offset), v128.load(velocity + i), splat(seconds));
    v128.store(out + i, add(mul(v128.load(position + i), scale), moved));
  }
}
