// Conjugate gradients for A x = b, where A = L + D + Lᵀ is laid out as linalg/block-pattern.ts says. The preconditioner
// is symmetric block Gauss-Seidel, (D + L) D⁻¹ (D + Lᵀ). In Eisenstat's form its two sweeps also give
// the product with A, so an iteration reads each block twice, as one with no preconditioner would:
//
//   (D + L)⁻¹ A (D + Lᵀ)⁻¹ p = t + (D + L)⁻¹ Lᵀ t,    t = (D + Lᵀ)⁻¹ p

import {
  add,
  addMul,
  at,
  cross,
  div,
  dot,
  lane0,
  lane1,
  lane2,
  mul,
  rotate,
  splat,
  sub,
  subMul,
} from "../common/vector";

/** The share of the running estimate of the error that is kept from one iteration to the next. */
const MEMORY: f64 = 0.7;

function diagonal(pattern: usize, matrix: usize, row: u32): usize {
  return matrix + 48 * (load<u32>(load<u32>(pattern, 4) + 4 * row, 4) - 1);
}

function total(sums: v128): f32 {
  return f32x4.extract_lane(dot(sums, splat(1)), 0);
}

/** Writes D⁻¹ for each row. */
function invertDiagonal(pattern: usize, matrix: usize, inverse: usize): void {
  for (let row: u32 = 0, rows = load<u32>(pattern); row < rows; row++, inverse += 48) {
    const block = diagonal(pattern, matrix, row);
    // Scaled by the trace, so that the determinant stays within float32.
    const scale = splat(1 / (load<f32>(block) + load<f32>(block, 20) + load<f32>(block, 40)));
    let a = mul(v128.load(block), scale);
    let b = mul(v128.load(block, 16), scale);
    let c = mul(v128.load(block, 32), scale);
    if (f32x4.extract_lane(dot(a, cross(b, c)), 0) < 1e-7) {
      // Rounding may have left it indefinite.
      v128.store(block, div((a = add(a, f32x4(1e-6, 0, 0, 0))), scale));
      v128.store(block, div((b = add(b, f32x4(0, 1e-6, 0, 0))), scale), 16);
      v128.store(block, div((c = add(c, f32x4(0, 0, 1e-6, 0))), scale), 32);
    }
    const factor = div(scale, dot(a, cross(b, c)));
    v128.store(inverse, mul(cross(b, c), factor));
    v128.store(inverse, mul(cross(c, a), factor), 16);
    v128.store(inverse, mul(cross(a, b), factor), 32);
  }
}

/** y = (D + L)⁻¹ y */
function sweepDown(pattern: usize, matrix: usize, inverse: usize, y: usize): void {
  const start = load<u32>(pattern, 4);
  const columns = load<u32>(pattern, 8);
  let column = columns;
  for (let row: u32 = 0, rows = load<u32>(pattern); row < rows; row++, column += 4, matrix += 48) {
    let a = v128.load(at(y, row));
    let b = splat(0);
    let c = splat(0);
    for (const end = columns + 4 * load<u32>(start + 4 * row, 4) - 4; column < end; column += 4, matrix += 48) {
      const known = y + load<u32>(column);
      a = subMul(a, v128.load(matrix), v128.load32_splat(known));
      b = subMul(b, v128.load(matrix, 16), v128.load32_splat(known, 4));
      c = subMul(c, v128.load(matrix, 32), v128.load32_splat(known, 8));
    }
    v128.store(at(y, row), rotate(inverse + 48 * row, add(add(a, b), c)));
  }
}

/** p = z + β p, then t = (D + Lᵀ)⁻¹ p and y = Lᵀ t. `y` holds z on entry. */
function sweepUp(pattern: usize, matrix: usize, inverse: usize, p: usize, t: usize, y: usize, beta: f32): void {
  const start = load<u32>(pattern, 12);
  const below = load<u32>(pattern, 16);
  const zero = splat(0);
  for (let row = load<u32>(pattern); row-- > 0;) {
    let a = zero;
    let b = zero;
    let c = zero;
    const end = below + 8 * load<u32>(start + 4 * row, 4);
    for (let entry = below + 8 * load<u32>(start + 4 * row); entry < end; entry += 8) {
      const block = matrix + load<u32>(entry);
      const known = v128.load(t + load<u32>(entry, 4));
      a = addMul(a, v128.load(block), known);
      b = addMul(b, v128.load(block, 16), known);
      c = addMul(c, v128.load(block, 32), known);
    }
    const direction = addMul(v128.load(at(y, row)), v128.load(at(p, row)), splat(beta));
    const above = add(add(lane0(a, b, c, zero), lane1(a, b, c, zero)), lane2(a, b, c, zero));
    v128.store(at(p, row), direction);
    v128.store(at(t, row), rotate(inverse + 48 * row, sub(direction, above)));
    v128.store(at(y, row), above);
  }
}

/** y += t. Returns p · y. */
function finishProduct(rows: u32, p: usize, t: usize, y: usize): f32 {
  let sums = splat(0);
  for (let i: usize = 0, end = at(0, rows); i < end; i += 16) {
    const product = add(v128.load(y + i), v128.load(t + i));
    v128.store(y + i, product);
    sums = addMul(sums, product, v128.load(p + i));
  }
  return total(sums);
}

/** x += α t and r −= α y, then y = D r. Returns r · y. */
function advance(pattern: usize, matrix: usize, x: usize, r: usize, t: usize, y: usize, alpha: f32): f32 {
  let sums = splat(0);
  for (let row: u32 = 0, rows = load<u32>(pattern); row < rows; row++) {
    const residual = subMul(v128.load(at(r, row)), v128.load(at(y, row)), splat(alpha));
    const z = rotate(diagonal(pattern, matrix, row), residual);
    v128.store(at(x, row), addMul(v128.load(at(x, row)), v128.load(at(t, row)), splat(alpha)));
    v128.store(at(r, row), residual);
    v128.store(at(y, row), z);
    sums = addMul(sums, residual, z);
  }
  return total(sums);
}

/**
 * Solves from x = 0 and overwrites b. `work` is six vectors a row. `control` is four doubles: the absolute and the
 * relative tolerance, which are read; the fall in ½ xᵀA x − bᵀx and the iterations, which are written.
 */
export function solveConjugateGradients(
  pattern: usize,
  matrix: usize,
  x: usize,
  b: usize,
  work: usize,
  control: usize,
  maxIterations: u32,
): void {
  const rows = load<u32>(pattern);
  const p = work;
  const t = at(p, rows);
  const y = at(t, rows);
  const inverse = at(y, rows);
  memory.fill(x, 0, 16 * rows);
  memory.fill(work, 0, 48 * rows);
  invertDiagonal(pattern, matrix, inverse);
  sweepDown(pattern, matrix, inverse, b);
  let rho = advance(pattern, matrix, x, b, t, y, 0);
  let beta: f32 = 0;
  let fall: f64 = 0;
  let recent: f64 = 0;
  let iterations: u32 = 0;
  while (iterations < maxIterations && rho > 1e-30) {
    sweepUp(pattern, matrix, inverse, p, t, y, beta);
    sweepDown(pattern, matrix, inverse, y);
    const curvature = finishProduct(rows, p, t, y);
    if (!(curvature > 0)) break;
    const alpha = rho / curvature;
    const gain = 0.5 * <f64>alpha * <f64>rho;
    const next = advance(pattern, matrix, x, b, t, y, alpha);
    beta = next / rho;
    rho = next;
    iterations++;
    // The latest gains estimate the energy of the error. The residual would hide its smooth part, which is what shows.
    fall += gain;
    recent = MEMORY * recent + gain;
    if (recent < min(load<f64>(control), load<f64>(control, 8) * fall)) break;
  }
  store<f64>(control, fall, 16);
  store<f64>(control, <f64>iterations, 24);
}
