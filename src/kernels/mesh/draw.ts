// Positions and normals are written three floats apart by whole vectors, so each output needs 4 spare bytes at its end.
import {
  add,
  addMul,
  at,
  cross,
  div,
  dot,
  mul,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  withW,
} from "../common/vector";
import { matrixAt, word } from "./skin";

function unit(v: v128): v128 {
  return div(v, f32x4.sqrt(add(dot(v, v), splat(1e-36))));
}

function combine(x: v128, y: v128, z: v128, by: v128): v128 {
  return addMul(addMul(mul(x, splatX(by)), y, splatY(by)), z, splatZ(by));
}

/** Draws vertices that are each at a particle. `owners` holds its index, with the top bit set to turn the normal over. */
export function drawOwned(
  positions: usize,
  normals: usize,
  bounds: usize,
  count: u32,
  owners: usize,
  position: usize,
  normal: usize,
): void {
  let min = splat(Infinity);
  let max = splat(-Infinity);
  for (let v: u32 = 0; v < count; v++) {
    const owner = word(owners, v);
    const point = v128.load(at(position, owner));
    v128.store(positions + 12 * v, point);
    v128.store(normals + 12 * v, v128.xor(v128.load(at(normal, owner)), i32x4.splat(owner & 0x80000000)));
    min = f32x4.pmin(min, point);
    max = f32x4.pmax(max, point);
  }
  v128.store(bounds, min);
  v128.store(bounds, max, 16);
}

/** The unit vector across particle p's normal that points towards its guide. */
function tangentAt(position: usize, guides: usize, p: u32, n: v128): v128 {
  const edge = sub(v128.load(at(position, word(guides, p))), v128.load(at(position, p)));
  return unit(subMul(edge, n, dot(edge, n)));
}

/** Writes each particle's tangent and normal. */
export function measureFrames(out: usize, count: u32, guides: usize, position: usize, normal: usize): void {
  for (let p: u32 = 0; p < count; p++) {
    const n = v128.load(at(normal, p));
    v128.store(at(out, 2 * p), tangentAt(position, guides, p, n));
    v128.store(at(out, 2 * p), n, 16);
  }
}

/**
 * Writes a matrix for each particle: the turn from its frame in `rest` to its frame now, times `scale`, and its position.
 * A negative scale is a mirror.
 */
export function turnFrames(
  out: usize,
  count: u32,
  guides: usize,
  position: usize,
  normal: usize,
  rest: usize,
  scale: f32,
): void {
  for (let p: u32 = 0; p < count; p++) {
    const unitNormal = v128.load(at(normal, p));
    const t = mul(tangentAt(position, guides, p, unitNormal), splat(abs(scale)));
    const b = cross(unitNormal, t);
    const n = mul(unitNormal, splat(scale));
    const t0 = v128.load(at(rest, 2 * p));
    const n0 = v128.load(at(rest, 2 * p), 16);
    const b0 = cross(n0, t0);
    const matrix = matrixAt(out, p);
    v128.store(matrix, addMul(addMul(mul(t, splatX(t0)), b, splatX(b0)), n, splatX(n0)));
    v128.store(matrix, addMul(addMul(mul(t, splatY(t0)), b, splatY(b0)), n, splatY(n0)), 16);
    v128.store(matrix, addMul(addMul(mul(t, splatZ(t0)), b, splatZ(b0)), n, splatZ(n0)), 32);
    v128.store(matrix, v128.load(at(position, p)), 48);
  }
}

/**
 * Draws vertices through a mix of matrices. Each has three vectors in `rest`: its offset, its normal and its tangent.
 * With no `tangents` the last is not used.
 */
export function drawEmbedded(
  positions: usize,
  normals: usize,
  tangents: usize,
  bounds: usize,
  count: u32,
  rest: usize,
  start: usize,
  index: usize,
  weight: usize,
  matrices: usize,
): void {
  let min = splat(Infinity);
  let max = splat(-Infinity);
  for (let v: u32 = 0; v < count; v++, rest += 48) {
    let x = splat(0);
    let y = x;
    let z = x;
    let point = x;
    for (let j = word(start, v), end = word(start, v + 1); j < end; j++) {
      const matrix = matrixAt(matrices, word(index, j));
      const share = v128.load32_splat(weight + 4 * j);
      x = addMul(x, v128.load(matrix), share);
      y = addMul(y, v128.load(matrix, 16), share);
      z = addMul(z, v128.load(matrix, 32), share);
      point = addMul(point, v128.load(matrix, 48), share);
    }
    point = add(point, combine(x, y, z, v128.load(rest)));
    v128.store(positions + 12 * v, point);
    v128.store(normals + 12 * v, unit(combine(x, y, z, v128.load(rest, 16))));
    if (tangents) {
      const tangent = v128.load(rest, 32);
      v128.store(at(tangents, v), withW(unit(combine(x, y, z, tangent)), tangent));
    }
    min = f32x4.pmin(min, point);
    max = f32x4.pmax(max, point);
  }
  v128.store(bounds, min);
  v128.store(bounds, max, 16);
}
