import { add, addMul, at, dot, mul, rotate, splat, sub, subMul, xyz } from "../common/vector";

function scalarDot(a: v128, b: v128): f32 {
  return f32x4.extract_lane(dot(a, b), 0);
}

/**
 * Writes the matrix and the right-hand side. An edge beyond the `target` strain is asked to come back to it, and any
 * other to stay as it is. Its D grows with the square of its slack over `band`, so an edge with room to spare hardly
 * resists. That keeps a mesh of triangles from locking, with no search for which edges are taut.
 */
export function assemble(
  values: usize,
  errors: usize,
  ends: usize,
  mobility: usize,
  moves: usize,
  position: usize,
  bundles: usize,
  rows: usize,
  count: u32,
  pairs: usize,
  pairCount: u32,
  target: f32,
  compliance: f32,
  band: f32,
): void {
  for (let row = rows, last = at(rows, count), end = ends; row < last; row += 16, end += 64, values += 4, errors += 4) {
    const a = load<usize>(row);
    const b = load<usize>(row, 4);
    const n = xyz(v128.load(end, 32));
    const atA = rotate(mobility + 3 * a, f32x4.neg(n));
    const atB = rotate(mobility + 3 * b, n);
    v128.store(end, atA, 16);
    v128.store(end, atB, 48);
    const rest = abs<f32>(load<f32>(bundles + load<usize>(row, 8)));
    const beyond = load<f32>(end, 12) / rest - 1 - target;
    const slack = beyond < 0 ? beyond / band : 0;
    const w = load<f32>(position + a, 12) + load<f32>(position + b, 12);
    store<f32>(values, scalarDot(sub(atB, atA), n) + w * compliance * (1 + slack * slack));
    store<f32>(
      errors,
      (beyond > 0 ? beyond * rest : 0) + scalarDot(sub(v128.load(moves + b), v128.load(moves + a)), n),
    );
  }
  for (let pair = pairs, last = pairs + 8 * pairCount; pair < last; pair += 8, values += 4)
    store<f32>(values, scalarDot(v128.load(ends + load<usize>(pair)), v128.load(ends + load<usize>(pair, 4), 16)));
}

/** Takes W Jᵀ λ from `moves`. */
export function gatherMoves(moves: usize, ends: usize, rows: usize, count: u32, pulls: usize): void {
  for (let row = rows, last = at(rows, count); row < last; row += 16, ends += 64, pulls += 4) {
    const pull = v128.load32_splat(pulls);
    const a = moves + load<usize>(row);
    const b = moves + load<usize>(row, 4);
    v128.store(a, subMul(v128.load(a), v128.load(ends, 16), pull));
    v128.store(b, subMul(v128.load(b), v128.load(ends, 48), pull));
  }
}

/** position = start + share · moves. Returns the longest move. */
export function moveBy(position: usize, start: usize, moves: usize, particles: u32, share: f32): f32 {
  const scale = xyz(splat(share));
  let longest = splat(0);
  for (let i: usize = 0, end = at(0, particles); i < end; i += 16) {
    const move = mul(v128.load(moves + i), scale);
    longest = f32x4.max(longest, dot(move, move));
    v128.store(position + i, add(v128.load(start + i), move));
  }
  return sqrt<f32>(f32x4.extract_lane(longest, 0));
}

export function copy(to: usize, from: usize, bytes: usize): void {
  memory.copy(to, from, bytes);
}

/** sums += scale · values, over `bytes`. */
export function addScaled(sums: usize, values: usize, bytes: usize, scale: f32): void {
  for (let i: usize = 0; i < bytes; i += 16)
    v128.store(sums + i, addMul(v128.load(sums + i), v128.load(values + i), splat(scale)));
}
