// kernels/shell/conjugate-gradients.ts in plain TypeScript: the same preconditioner in the same economical form, so
// that timing the two compares the code and not the method.
import { heapMemory } from "../../src/kernels/heap.js";

const MEMORY = 0.7;

/** out = block · (x, y, z) */
function multiply(f: Float32Array, block: number, x: number, y: number, z: number, out: number) {
  f[out] = f[block] * x + f[block + 4] * y + f[block + 8] * z;
  f[out + 1] = f[block + 1] * x + f[block + 5] * y + f[block + 9] * z;
  f[out + 2] = f[block + 2] * x + f[block + 6] * y + f[block + 10] * z;
}

function invert(f: Float32Array, block: number, out: number) {
  for (let c = 0; c < 3; c++) {
    const a = block + 4 * ((c + 1) % 3);
    const b = block + 4 * ((c + 2) % 3);
    for (let r = 0; r < 3; r++)
      f[out + 4 * c + r] = f[a + ((r + 1) % 3)] * f[b + ((r + 2) % 3)] - f[a + ((r + 2) % 3)] * f[b + ((r + 1) % 3)];
  }
  const scale = 1 / (f[block] * f[out] + f[block + 1] * f[out + 1] + f[block + 2] * f[out + 2]);
  for (let c = 0; c < 3; c++) for (let r = 0; r < 3; r++) f[out + 4 * c + r] *= scale;
}

function sweepDown(f: Float32Array, u: Uint32Array, pattern: number, matrix: number, inverse: number, v: number) {
  const start = u[pattern + 1] >> 2;
  const columns = u[pattern + 2] >> 2;
  for (let row = 0; row < u[pattern]; row++) {
    let x = f[v + 4 * row];
    let y = f[v + 4 * row + 1];
    let z = f[v + 4 * row + 2];
    for (let i = u[start + row] | 0, end = u[start + row + 1] - 1; i < end; i++) {
      const block = matrix + 12 * i;
      const known = v + (u[columns + i] >> 2);
      x -= f[block] * f[known] + f[block + 4] * f[known + 1] + f[block + 8] * f[known + 2];
      y -= f[block + 1] * f[known] + f[block + 5] * f[known + 1] + f[block + 9] * f[known + 2];
      z -= f[block + 2] * f[known] + f[block + 6] * f[known + 1] + f[block + 10] * f[known + 2];
    }
    multiply(f, inverse + 12 * row, x, y, z, v + 4 * row);
  }
}

/** t = (D + Lᵀ)⁻¹ p and v = p − D t. */
function sweepUp(
  f: Float32Array,
  u: Uint32Array,
  pattern: number,
  matrix: number,
  inverse: number,
  p: number,
  t: number,
  v: number,
) {
  const start = u[pattern + 3] >> 2;
  const below = u[pattern + 4] >> 2;
  for (let row = u[pattern] - 1; row >= 0; row--) {
    let x = f[p + 4 * row];
    let y = f[p + 4 * row + 1];
    let z = f[p + 4 * row + 2];
    for (let i = u[start + row] | 0, end = u[start + row + 1]; i < end; i++) {
      const block = matrix + (u[below + 2 * i] >> 2);
      const known = t + (u[below + 2 * i + 1] >> 2);
      x -= f[block] * f[known] + f[block + 1] * f[known + 1] + f[block + 2] * f[known + 2];
      y -= f[block + 4] * f[known] + f[block + 5] * f[known + 1] + f[block + 6] * f[known + 2];
      z -= f[block + 8] * f[known] + f[block + 9] * f[known + 1] + f[block + 10] * f[known + 2];
    }
    multiply(f, inverse + 12 * row, x, y, z, t + 4 * row);
    f[v + 4 * row] = f[p + 4 * row] - x;
    f[v + 4 * row + 1] = f[p + 4 * row + 1] - y;
    f[v + 4 * row + 2] = f[p + 4 * row + 2] - z;
  }
}

function dot(f: Float32Array, a: number, b: number, rows: number) {
  let sum = 0;
  for (let i = 0; i < 4 * rows; i += 4)
    sum += f[a + i] * f[b + i] + f[a + i + 1] * f[b + i + 1] + f[a + i + 2] * f[b + i + 2];
  return sum;
}

/** out = a + scale · b */
function addScaled(f: Float32Array, out: number, a: number, scale: number, b: number, rows: number) {
  for (let i = 0; i < 4 * rows; i += 4) {
    f[out + i] = f[a + i] + scale * f[b + i];
    f[out + i + 1] = f[a + i + 1] + scale * f[b + i + 1];
    f[out + i + 2] = f[a + i + 2] + scale * f[b + i + 2];
  }
}

/** v = D r */
function precondition(f: Float32Array, u: Uint32Array, pattern: number, matrix: number, r: number, v: number) {
  for (let row = 0, at = r; row < u[pattern]; row++, at += 4) {
    const block = matrix + 12 * (u[(u[pattern + 1] >> 2) + row + 1] - 1);
    multiply(f, block, f[at], f[at + 1], f[at + 2], v + 4 * row);
  }
}

export function solveConjugateGradients(...parameters: number[]) {
  const { buffer } = heapMemory();
  const [f, u, control] = [
    new Float32Array(buffer),
    new Uint32Array(buffer),
    new Float64Array(buffer, parameters[5], 4),
  ];
  const [pattern, matrix, x, r, p] = parameters.map((address) => address >> 2);
  const rows = u[pattern] | 0;
  const [t, v, inverse] = [p + 4 * rows, p + 8 * rows, p + 12 * rows];
  f.fill(0, x, x + 4 * rows).fill(0, p, inverse);
  for (let row = 0; row < rows; row++)
    invert(f, matrix + 12 * (u[(u[pattern + 1] >> 2) + row + 1] - 1), inverse + 12 * row);
  sweepDown(f, u, pattern, matrix, inverse, r);
  let [lastRho, fall, recent, iterations] = [Infinity, 0, 0, 0];
  while (iterations < parameters[6]) {
    precondition(f, u, pattern, matrix, r, v);
    const rho = dot(f, r, v, rows);
    if (!(rho > 1e-30)) break;
    addScaled(f, p, v, rho / lastRho, p, rows);
    sweepUp(f, u, pattern, matrix, inverse, p, t, v);
    sweepDown(f, u, pattern, matrix, inverse, v);
    addScaled(f, v, v, 1, t, rows);
    const alpha = rho / dot(f, p, v, rows);
    addScaled(f, x, x, alpha, t, rows);
    addScaled(f, r, r, -alpha, v, rows);
    lastRho = rho;
    iterations++;
    fall += (alpha * rho) / 2;
    recent = MEMORY * recent + (alpha * rho) / 2;
    if (recent < Math.min(control[0], control[1] * fall)) break;
  }
  control[2] = fall;
  control[3] = iterations;
}
