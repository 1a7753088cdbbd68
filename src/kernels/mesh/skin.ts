// A matrix is four vectors: the images of x, y and z, then the translation. A stencil is three arrays, as in mesh/stencil.ts.
import { add, addMul, at, lerp, rotate, splat, xyz } from "../common/vector";

export function word(array: usize, index: u32): u32 {
  return load<u32>(array + 4 * index);
}

export function matrixAt(matrices: usize, index: u32): usize {
  return matrices + ((<usize>index) << 6);
}

function apply(matrix: usize, p: v128): v128 {
  return add(rotate(matrix, p), v128.load(matrix, 48));
}

/**
 * Skins points and then moves them by `matrix`: all `count`, or those that `subset` lists. With no `start` there is no
 * skin. w becomes 0.
 */
export function skinPoints(
  out: usize,
  points: usize,
  subset: usize,
  count: u32,
  matrix: usize,
  start: usize,
  index: usize,
  weight: usize,
  bones: usize,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const p = subset ? word(subset, i) : i;
    let point = v128.load(at(points, p));
    if (start) {
      let sum = splat(0);
      for (let j = word(start, p), end = word(start, p + 1); j < end; j++) {
        sum = addMul(sum, apply(matrixAt(bones, word(index, j)), point), v128.load32_splat(weight + 4 * j));
      }
      point = sum;
    }
    v128.store(at(out, i), xyz(apply(matrix, point)));
  }
}

/** Writes each row's weighted sum of matrices. */
export function mixMatrices(out: usize, count: u32, start: usize, index: usize, weight: usize, matrices: usize): void {
  for (let column: usize = 0; column < 64; column += 16) {
    for (let i: u32 = 0; i < count; i++) {
      let sum = splat(0);
      for (let j = word(start, i), end = word(start, i + 1); j < end; j++) {
        sum = addMul(sum, v128.load(matrixAt(matrices, word(index, j)) + column), v128.load32_splat(weight + 4 * j));
      }
      v128.store(matrixAt(out, i) + column, sum);
    }
  }
}

/** Moves by `matrix` the point that is `share` of the way from each of `out` to each of `points`, and clears its normal. */
export function placePoints(out: usize, normal: usize, points: usize, count: u32, matrix: usize, share: f32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    let point = v128.load(points + i);
    if (share < 1) point = lerp(v128.load(out + i), point, splat(share));
    v128.store(out + i, xyz(apply(matrix, point)));
    v128.store(normal + i, splat(0));
  }
}
