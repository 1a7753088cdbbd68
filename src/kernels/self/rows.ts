import { add, addMul, div, dot, mul, splat, splatW, sub, subMul, sum3, xyz } from "../common/vector";
import { DISTANCE, GAP, NORMAL, NOW, ROW, SHARES, SOURCE, TANGLED, THICKNESS, WEIGHTS } from "./layout";

/** Σ weight · point, over a row's four points. */
export function combine(row: usize, field: usize): v128 {
  // Weights sum to 0. Differences keep the precision that a cloth a metre from its origin would lose.
  const first = v128.load(load<usize>(row) + field);
  let sum = mul(sub(v128.load(load<usize>(row, 4) + field), first), v128.load32_splat(row, WEIGHTS + 4));
  sum = addMul(sum, sub(v128.load(load<usize>(row, 8) + field), first), v128.load32_splat(row, WEIGHTS + 8));
  return xyz(addMul(sum, sub(v128.load(load<usize>(row, 12) + field), first), v128.load32_splat(row, WEIGHTS + 12)));
}

/** One word of each of a row's points. */
function ofPoints(row: usize, word: usize): v128 {
  return i32x4(
    load<i32>(load<usize>(row) + word),
    load<i32>(load<usize>(row, 4) + word),
    load<i32>(load<usize>(row, 8) + word),
    load<i32>(load<usize>(row, 12) + word),
  );
}

/** Shares out a correction by inverse mass. The floor spares a free point with a tiny weight, next to pins, a huge move. */
export function sharesOf(row: usize): v128 {
  const weights = v128.load(row, WEIGHTS);
  const lightness = ofPoints(row, NOW + 12);
  const terms = mul(lightness, f32x4.pmax(mul(weights, weights), splat(0.02)));
  return div(mul(weights, lightness), add(add(sum3(terms), splatW(terms)), splat(1e-20)));
}

/**
 * Readies the rows from `measure` for `solve`, and returns the end of those that are needed. Features that are too close
 * part by `escape` at most, since whatever moves them becomes speed.
 */
export function prepareRows(rows: usize, end: usize, share: f32, escape: f32): usize {
  let out = rows;
  for (let row = rows; row < end; row += ROW) {
    const pair = load<usize>(row, SOURCE);
    const thickness = share * load<f32>(pair, THICKNESS);
    const weights = v128.load(row, WEIGHTS);
    const isEdges = load<usize>(pair) != load<usize>(pair, 16);
    // An edge's end is a vertex, which has a row of its own.
    if (isEdges && !i32x4.all_true(f32x4.ne(weights, splat(0))) && load<f32>(row, GAP) > 0.5 * thickness) continue;
    // Where cloth cuts through cloth there is no right side, and contact would only hold the tangle in place.
    const tangled = i32x4.bitmask(ofPoints(row, TANGLED));
    const side = isEdges ? 10 : 2;
    if (tangled & side && tangled & ~side) continue;
    const distance = min(thickness, load<f32>(row, DISTANCE) + escape);
    v128.store(out, v128.load(row));
    v128.store(out, weights, WEIGHTS);
    v128.store(out, v128.load(row, NORMAL), NORMAL);
    store<f32>(out, distance, DISTANCE);
    v128.store(out, sharesOf(out), SHARES);
    out += ROW;
  }
  return out;
}

function push(row: usize, index: usize, correction: v128): void {
  const point = load<usize>(row + index);
  v128.store(point, addMul(v128.load(point, NOW), correction, v128.load32_splat(row + index, SHARES)), NOW);
}

/**
 * One Gauss-Seidel pass. Returns the deepest overlap that it met. A row's two points faced each other along its normal
 * when the last solve ended, so whatever now lies across the normal is slip, and Coulomb friction takes it back. Only
 * `most` of the overlap counts as pressure.
 */
export function solveRows(rows: usize, end: usize, friction: f32, most: f32): f32 {
  let deepest = splat(0);
  for (let row = rows; row < end; row += ROW) {
    const apart = combine(row, NOW);
    const normal = xyz(v128.load(row, NORMAL));
    const gap = dot(apart, normal);
    const depth = sub(v128.load32_splat(row, DISTANCE), gap);
    if (!(f32x4.extract_lane(depth, 0) > 0)) continue;
    deepest = f32x4.pmax(deepest, depth);
    const slip = subMul(apart, normal, gap);
    const grip = f32x4.pmin(
      splat(1),
      div(mul(f32x4.pmin(depth, splat(most)), splat(friction)), f32x4.sqrt(add(dot(slip, slip), splat(1e-24)))),
    );
    const correction = subMul(mul(normal, depth), slip, grip);
    push(row, 0, correction);
    push(row, 4, correction);
    push(row, 8, correction);
    push(row, 12, correction);
  }
  return f32x4.extract_lane(deepest, 0);
}
