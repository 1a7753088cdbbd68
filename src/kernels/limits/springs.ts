import {
  add,
  addMul,
  at,
  div,
  lane0,
  lane1,
  lane2,
  lerp,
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

function pull(
  position: usize,
  previous: usize,
  last: usize,
  next: usize,
  from: v128,
  to: v128,
  spring: v128,
  damper: v128,
): void {
  const p = v128.load(position);
  const offset = sub(p, lerp(v128.load(last), v128.load(next), to));
  const before = sub(v128.load(previous), lerp(v128.load(last), v128.load(next), from));
  const move = addMul(mul(offset, spring), sub(offset, before), damper);
  v128.store(position, sub(p, v128.and(xyz(move), f32x4.gt(splatW(p), splat(0)))));
}

/**
 * A backward Euler step of `seconds` for a damped spring from each free particle to its target, which goes between two
 * shares of the way from `last` to `next`. `frequencies` holds each one's ω, and `ratio` is the damping ratio ζ:
 *
 *   Δx = −((ω h)² offset + 2 ζ ω h Δoffset) / (1 + (ω h)² + 2 ζ ω h)
 */
export function attract(
  position: usize,
  previous: usize,
  last: usize,
  next: usize,
  frequencies: usize,
  count: u32,
  from: f32,
  to: f32,
  seconds: f32,
  ratio: f32,
): void {
  const a = splat(from);
  const b = splat(to);
  for (let i: usize = 0, end = at(0, count); i < end; i += 64, frequencies += 16) {
    const angle = mul(v128.load(frequencies), splat(seconds));
    const scale = div(angle, addMul(splat(1), angle, add(angle, splat(2 * ratio))));
    const springs = mul(scale, angle);
    const dampers = mul(scale, splat(2 * ratio));
    pull(position + i, previous + i, last + i, next + i, a, b, splatX(springs), splatX(dampers));
    pull(position + i + 16, previous + i + 16, last + i + 16, next + i + 16, a, b, splatY(springs), splatY(dampers));
    pull(position + i + 32, previous + i + 32, last + i + 32, next + i + 32, a, b, splatZ(springs), splatZ(dampers));
    pull(position + i + 48, previous + i + 48, last + i + 48, next + i + 48, a, b, splatW(springs), splatW(dampers));
  }
}

function move(address: usize, by: v128): void {
  const p = v128.load(address);
  v128.store(address, add(p, v128.and(by, f32x4.gt(splatW(p), splat(0)))));
}

/** The most of its error that a link loses in one pass. Each particle is in three. */
const MAX_SHARE: f32 = 0.3;

/**
 * Bends each run of three particles on a baseline towards the curve that it has in `targets`. A link is 24 bytes: the
 * offsets of a particle, its parent and its grandparent; the weights of the two edges; and the gain for each unit of
 * `scale`.
 */
export function straighten(position: usize, targets: usize, links: usize, count: u32, scale: f32): void {
  for (let link = links, end = links + 24 * count; link < end; link += 24) {
    const p = load<usize>(link);
    const q = load<usize>(link, 4);
    const r = load<usize>(link, 8);
    const lower = v128.load32_splat(link, 12);
    const upper = v128.load32_splat(link, 16);
    const middle = sub(v128.load(position + q), v128.load(targets + q));
    const below = sub(sub(v128.load(position + p), v128.load(targets + p)), middle);
    const above = sub(sub(v128.load(position + r), v128.load(targets + r)), middle);
    const gain = f32x4.pmin(mul(v128.load32_splat(link, 20), splat(scale)), splat(MAX_SHARE));
    const impulse = xyz(mul(addMul(mul(below, lower), above, upper), f32x4.neg(gain)));
    move(position + p, mul(impulse, lower));
    move(position + q, f32x4.neg(mul(impulse, add(lower, upper))));
    move(position + r, mul(impulse, upper));
  }
}

function edgeOf(points: usize, lane: usize): v128 {
  return sub(v128.load(points + load<usize>(lane, 32)), v128.load(points + load<usize>(lane)));
}

function turnEdge(position: usize, lane: usize, by: v128): void {
  move(position + load<usize>(lane), by);
  move(position + load<usize>(lane, 32), f32x4.neg(by));
}

/**
 * Turns back each thread's edge whose cosine with its direction in `targets` is under `least`, by `share` of the excess.
 * A rolled hem and a loop in a ring both have such edges, and the fold barrier alone would keep them for good.
 * A ring has its own limit, since its pleats overhang.
 */
export function turnBack(
  position: usize,
  targets: usize,
  bundles: usize,
  count: u32,
  least: f32,
  leastInRing: f32,
  share: f32,
): void {
  for (let row = bundles; count > 0; count--, row += 32) {
    const last = row + 32 * load<usize>(row, 16);
    const limit = splat(load<usize>(row) == load<usize>(last) ? leastInRing : least);
    for (; row < last; row += 32) {
      const a = xyz(edgeOf(targets, row));
      const b = xyz(edgeOf(targets, row + 4));
      const c = xyz(edgeOf(targets, row + 8));
      const d = xyz(edgeOf(targets, row + 12));
      const along = sums(
        mul(a, edgeOf(position, row)),
        mul(b, edgeOf(position, row + 4)),
        mul(c, edgeOf(position, row + 8)),
        mul(d, edgeOf(position, row + 12)),
      );
      const rest = f32x4.abs(v128.load(row, 48));
      const excess = v128.and(f32x4.pmin(subMul(along, mul(rest, rest), limit), splat(0)), f32x4.gt(rest, splat(0)));
      if (!v128.any_true(excess)) continue;
      // An edge that the pose has squashed says little of its direction, so it gets less of a turn.
      const squared = addMul(sums(mul(a, a), mul(b, b), mul(c, c), mul(d, d)), rest, mul(rest, splat(0.25)));
      const amounts = div(mul(excess, splat(share)), add(squared, splat(1e-20)));
      turnEdge(position, row, mul(a, splatX(amounts)));
      turnEdge(position, row + 4, mul(b, splatY(amounts)));
      turnEdge(position, row + 8, mul(c, splatZ(amounts)));
      turnEdge(position, row + 12, mul(d, splatW(amounts)));
    }
  }
}

/** x + y + z of four points, a lane each. */
function sums(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(add(lane0(a, b, c, d), lane1(a, b, c, d)), lane2(a, b, c, d));
}
