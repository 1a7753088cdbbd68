// A tie is a spring from a weighted sum of control points to a target, with a stiffness along each axis. `sums` lists,
// for each tie, how many terms it has, and then each term's offset in a vector and its weight.

import { accumulate, add, addMul, at, div, dot, mul, splat, sub, withW, xyz } from "../common/vector";

function endOf(sum: usize): usize {
  return sum + 4 + 8 * load<u32>(sum);
}

function valueOf(sum: usize, controls: usize): v128 {
  let value = splat(0);
  for (let term = sum + 4, end = endOf(sum); term < end; term += 8) {
    value = addMul(value, v128.load(controls + load<u32>(term)), v128.load32_splat(term, 4));
  }
  return value;
}

/** Writes each sum to `out`, whose w is kept. */
export function interpolate(sums: usize, count: u32, controls: usize, out: usize): void {
  for (const end = at(out, count); out < end; out += 16, sums = endOf(sums)) {
    v128.store(out, withW(valueOf(sums, controls), v128.load(out)));
  }
}

/**
 * Finds the control points whose limit points are `points`, by Gauss-Seidel. Each sum starts with its own point. Scaled
 * row by row, the limit masks are a positive definite matrix whose condition number is about 4 on any mesh.
 */
export function fitControls(sums: usize, count: u32, points: usize, controls: usize): void {
  for (let p: u32 = 0; p < count; p++) v128.store(at(controls, p), xyz(v128.load(at(points, p))));
  for (let sweep = 0; sweep < 24; sweep++) {
    for (let p: u32 = 0, sum = sums; p < count; p++, sum = endOf(sum)) {
      const miss = sub(xyz(v128.load(at(points, p))), valueOf(sum, controls));
      accumulate(at(controls, p), div(miss, v128.load32_splat(sum, 8)));
    }
  }
}

/** Adds the ties' forces to `force` and their energy to the double at `energy`. */
export function evaluateTies(
  sums: usize,
  count: u32,
  controls: usize,
  targets: usize,
  stiffness: usize,
  force: usize,
  energy: usize,
): void {
  let total: f64 = 0;
  for (let tie: u32 = 0; tie < count; tie++, sums = endOf(sums)) {
    const miss = xyz(sub(v128.load(at(targets, tie)), valueOf(sums, controls)));
    const pull = mul(miss, v128.load(at(stiffness, tie)));
    total += <f64>f32x4.extract_lane(dot(pull, miss), 0);
    for (let term = sums + 4, end = endOf(sums); term < end; term += 8) {
      accumulate(force + load<u32>(term), mul(pull, v128.load32_splat(term, 4)));
    }
  }
  store<f64>(energy, load<f64>(energy) + 0.5 * total);
}

/** Adds the ties' blocks to `matrix`, at the offsets that `pairs` lists. */
export function addTieStiffness(sums: usize, count: u32, pairs: usize, stiffness: usize, matrix: usize): void {
  for (let tie: u32 = 0; tie < count; tie++, sums = endOf(sums)) {
    for (let i = sums + 4, end = endOf(sums); i < end; i += 8) {
      const scaled = mul(v128.load(at(stiffness, tie)), v128.load32_splat(i, 4));
      const x = f32x4.extract_lane(scaled, 0);
      const y = f32x4.extract_lane(scaled, 1);
      const z = f32x4.extract_lane(scaled, 2);
      for (let j = sums + 4; j <= i; j += 8, pairs += 4) {
        const block = matrix + load<u32>(pairs);
        const weight = load<f32>(j, 4);
        store<f32>(block, load<f32>(block) + x * weight);
        store<f32>(block, load<f32>(block, 20) + y * weight, 20);
        store<f32>(block, load<f32>(block, 40) + z * weight, 40);
      }
    }
  }
}

/** out = a · aScale + b · bScale, over `count` vectors. */
export function addScaled(out: usize, a: usize, aScale: f32, b: usize, bScale: f32, count: u32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    v128.store(out + i, add(mul(v128.load(a + i), splat(aScale)), mul(v128.load(b + i), splat(bScale))));
  }
}
