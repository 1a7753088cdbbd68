// Linear maps between arrays of vectors. solvers/developable/rows.ts lays them out.
import { accumulate, add, addMul, at, div, mul, splat, splatW, sub, withW, xyz } from "../common/vector";

/** Σ weight · vector for one row, taken about its first vector so that rounding is a share of the differences. */
export function sumRow(source: usize, row: usize): v128 {
  const origin = v128.load(source + load<usize>(row, 16));
  let sum = splat(0);
  for (let entry = row + 24, end = row + load<usize>(row, 4); entry < end; entry += 8)
    sum = addMul(sum, sub(v128.load(source + load<usize>(entry)), origin), v128.load32_splat(entry, 4));
  return addMul(sum, origin, v128.load32_splat(row, 8));
}

/** Adds weight · `value` to each of a row's vectors. */
export function spreadRow(out: usize, row: usize, value: v128): void {
  for (let entry = row + 16, end = row + load<usize>(row, 4); entry < end; entry += 8)
    accumulate(out + load<usize>(entry), mul(value, v128.load32_splat(entry, 4)));
}

/** out = rows · source, keeping w. */
export function multiplyRows(out: usize, source: usize, rows: usize, count: u32): void {
  for (let row = rows; count > 0; count--, row += load<usize>(row, 4)) {
    const target = out + load<usize>(row);
    v128.store(target, withW(sumRow(source, row), v128.load(target)));
  }
}

/** out += rowsᵀ · source. */
export function multiplyTransposed(out: usize, source: usize, rows: usize, count: u32): void {
  for (let row = rows; count > 0; count--, row += load<usize>(row, 4))
    spreadRow(out, row, xyz(v128.load(source + load<usize>(row))));
}

/** out += scale · source, keeping w. */
export function addScaled(out: usize, source: usize, count: u32, scale: f32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16)
    accumulate(out + i, xyz(mul(v128.load(source + i), splat(scale))));
}

/** out = a − b, with w = 0. Returns whether any differ. */
export function subtract(out: usize, a: usize, b: usize, count: u32): bool {
  let any = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const difference = xyz(sub(v128.load(a + i), v128.load(b + i)));
    v128.store(out + i, difference);
    any = v128.or(any, f32x4.abs(difference));
  }
  return v128.any_true(any);
}

/** Turns impulses into moves by the inverse masses in `position`, or moves into impulses. A pin gets 0. */
export function scaleByW(vectors: usize, position: usize, count: u32, invert: bool): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const w = splatW(v128.load(position + i));
    const v = v128.load(vectors + i);
    v128.store(vectors + i, invert ? v128.and(div(v, w), f32x4.gt(w, splat(0))) : mul(v, w));
  }
}

export function scale(vectors: usize, count: u32, factor: f32): void {
  for (let i = vectors, end = at(vectors, count); i < end; i += 16) v128.store(i, mul(v128.load(i), splat(factor)));
}

export function largestLane(v: v128): f32 {
  const half = f32x4.pmax(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return max(f32x4.extract_lane(half, 0), f32x4.extract_lane(half, 1));
}

export function sumLanes(v: v128): f32 {
  const half = add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(half, 0) + f32x4.extract_lane(half, 1);
}

/** out = a symmetric matrix times `source`. `values` holds the diagonal, then one value for each pair of offsets. */
export function multiplyMatrix(out: usize, source: usize, values: usize, size: u32, pairs: usize, count: u32): void {
  for (let i: usize = 0, end = at(0, size); i < end; i += 16, values += 4)
    v128.store(out + i, mul(v128.load(source + i), v128.load32_splat(values)));
  for (let pair = pairs, end = pairs + 8 * count; pair < end; pair += 8, values += 4) {
    const i = load<usize>(pair);
    const j = load<usize>(pair, 4);
    const value = v128.load32_splat(values);
    accumulate(out + i, mul(v128.load(source + j), value));
    accumulate(out + j, mul(v128.load(source + i), value));
  }
}

export function sumProducts(a: usize, b: usize, count: u32): f32 {
  let sum = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) sum = addMul(sum, v128.load(a + i), v128.load(b + i));
  return sumLanes(xyz(sum));
}
