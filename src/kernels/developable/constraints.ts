// The rows of the projection are links, which hold two midpoints of a triangle at their distance (eq. 1), and then
// three rows for each tie, which holds a sum of nodes at zero. Each row has a direction, and a multiplier λ in kg·m.
//
// Links come four to a group of 48 bytes: the offsets of four first nodes, then of four second ones, then the rest
// lengths (0 for none).
import {
  accumulate,
  add,
  addMul,
  at,
  div,
  dot,
  dotWide,
  lane0,
  lane1,
  lane2,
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
import { largestLane, spreadRow, sumLanes, sumRow } from "./rows";

function span(position: usize, link: usize): v128 {
  return sub(v128.load(position + load<usize>(link, 16)), v128.load(position + load<usize>(link)));
}

/**
 * Measures each link against `growth` times its rest length plus `slackShare` of its slack. Writes its error beyond the
 * strain `allowed`, and its direction unless `directions` is 0. In strains, no link counts as shorter than `shortest`.
 * Writes to `out` the largest strain, the sum of the strains and the sum of the squared errors.
 */
export function measureLinks(
  position: usize,
  links: usize,
  count: u32,
  slack: usize,
  slackShare: f32,
  growth: f32,
  shortest: f32,
  allowed: f32,
  errors: usize,
  directions: usize,
  out: usize,
): void {
  const zero = splat(0);
  let largest = zero;
  let strains = zero;
  let squares = zero;
  for (let g: usize = 0, end = at(0, count); g < end; g += 16, links += 48) {
    const a = span(position, links);
    const b = span(position, links + 4);
    const c = span(position, links + 8);
    const d = span(position, links + 12);
    const x = lane0(a, b, c, d);
    const y = lane1(a, b, c, d);
    const z = lane2(a, b, c, d);
    const length = f32x4.sqrt(add(dotWide(x, y, z, x, y, z), splat(1e-24)));
    if (directions) {
      const inverse = div(splat(1), length);
      v128.store(directions + 4 * g, xyz(mul(a, splatX(inverse))));
      v128.store(directions + 4 * g, xyz(mul(b, splatY(inverse))), 16);
      v128.store(directions + 4 * g, xyz(mul(c, splatZ(inverse))), 32);
      v128.store(directions + 4 * g, xyz(mul(d, splatW(inverse))), 48);
    }
    const rest = v128.load(links, 32);
    const real = f32x4.gt(rest, zero);
    const error = v128.and(subMul(subMul(length, rest, splat(growth)), v128.load(slack + g), splat(slackShare)), real);
    const gauge = f32x4.pmax(rest, splat(shortest));
    const strain = v128.and(div(f32x4.abs(error), gauge), real);
    const most = mul(gauge, splat(allowed));
    const excess = sub(error, f32x4.pmax(f32x4.pmin(error, most), f32x4.neg(most)));
    v128.store(errors + g, excess);
    largest = f32x4.pmax(largest, strain);
    strains = add(strains, strain);
    squares = addMul(squares, excess, excess);
  }
  store<f32>(out, largestLane(largest));
  store<f32>(out, sumLanes(strains), 4);
  store<f32>(out, sumLanes(squares), 8);
}

/** Writes the ties' errors, and returns the sum of their squares. It writes one float past the last. */
export function measureTies(position: usize, ties: usize, count: u32, errors: usize): f32 {
  let squares = splat(0);
  for (let row = ties; count > 0; count--, row += load<usize>(row, 4), errors += 12) {
    const gap = xyz(sumRow(position, row));
    v128.store(errors, gap);
    squares = addMul(squares, gap, gap);
  }
  return sumLanes(squares);
}

/** Adds the links' part of −Jᵀ λ to `impulse`. */
export function pullLinks(impulse: usize, links: usize, count: u32, directions: usize, multipliers: usize): void {
  for (let g = links, end = links + 48 * count; g < end; g += 48, directions += 64, multipliers += 16) {
    pullLink(impulse, g, directions, multipliers);
    pullLink(impulse, g + 4, directions + 16, multipliers + 4);
    pullLink(impulse, g + 8, directions + 32, multipliers + 8);
    pullLink(impulse, g + 12, directions + 48, multipliers + 12);
  }
}

function pullLink(impulse: usize, link: usize, direction: usize, multiplier: usize): void {
  const amount = mul(v128.load(direction), v128.load32_splat(multiplier));
  accumulate(impulse + load<usize>(link), amount);
  accumulate(impulse + load<usize>(link, 16), f32x4.neg(amount));
}

/** Adds the ties' part of −Jᵀ λ to `impulse`. */
export function pullTies(impulse: usize, ties: usize, count: u32, multipliers: usize): void {
  for (let row = ties; count > 0; count--, row += load<usize>(row, 4), multipliers += 12)
    spreadRow(impulse, row, xyz(f32x4.neg(v128.load(multipliers))));
}

/**
 * Writes J M⁻¹ Jᵀ with its diagonal scaled by `scale`. A coupling is two offsets into `directions`, and the factor of
 * the cosine between them.
 */
export function fillMatrix(
  values: usize,
  diagonal: usize,
  rows: u32,
  scale: f32,
  couplings: usize,
  count: u32,
  directions: usize,
): void {
  for (let i: usize = 0; i < 4 * rows; i += 4) store<f32>(values + i, load<f32>(diagonal + i) * scale);
  values += 4 * rows;
  for (let c = couplings, end = couplings + 12 * count; c < end; c += 12, values += 4) {
    const cosine = dot(v128.load(directions + load<usize>(c)), v128.load(directions + load<usize>(c, 4)));
    store<f32>(values, f32x4.extract_lane(cosine, 0) * load<f32>(c, 8));
  }
}

/** Adds each link's geometric stiffness, `scale` · |λ| / length, to a matrix whose first pairs are the links. */
export function addTension(
  diagonal: usize,
  pairs: usize,
  position: usize,
  links: usize,
  count: u32,
  multipliers: usize,
  scale: f32,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const link = links + 48 * (i >> 2) + 4 * (i & 3);
    const rest = load<f32>(link, 32);
    if (rest == 0) continue;
    const stiffness = (scale * abs(load<f32>(multipliers + 4 * i))) / rest;
    const a = load<usize>(link);
    const b = load<usize>(link, 16);
    const aFree = load<f32>(position + a, 12) > 0;
    const bFree = load<f32>(position + b, 12) > 0;
    if (aFree) store<f32>(diagonal + (a >> 2), load<f32>(diagonal + (a >> 2)) + stiffness);
    if (bFree) store<f32>(diagonal + (b >> 2), load<f32>(diagonal + (b >> 2)) + stiffness);
    if (aFree && bFree) store<f32>(pairs + 4 * i, load<f32>(pairs + 4 * i) - stiffness);
  }
}

/** Writes the links' part of J · `move`. */
export function stretchLinks(out: usize, move: usize, links: usize, count: u32, directions: usize): void {
  for (let g = links, end = links + 48 * count; g < end; g += 48, directions += 64, out += 16) {
    const a = mul(span(move, g), v128.load(directions));
    const b = mul(span(move, g + 4), v128.load(directions, 16));
    const c = mul(span(move, g + 8), v128.load(directions, 32));
    const d = mul(span(move, g + 12), v128.load(directions, 48));
    v128.store(out, add(add(lane0(a, b, c, d), lane1(a, b, c, d)), lane2(a, b, c, d)));
  }
}
