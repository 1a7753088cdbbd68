import { add, cross, dotWide, lane0, lane1, lane2, mul, splat, sub } from "../common/vector";
import { END, PARTS, SAFE } from "./layout";

function project(leaf: usize, corner: usize, field: usize, x: v128, y: v128, z: v128): v128 {
  const point = load<usize>(leaf + corner, PARTS) + field;
  return dotWide(v128.load32_splat(point), v128.load32_splat(point, 4), v128.load32_splat(point, 8), x, y, z);
}

function beyond(along: v128, low: v128, high: v128): v128 {
  return i16x8.narrow_i32x4_s(f32x4.lt(along, low), f32x4.gt(along, high));
}

/**
 * For each corner of `leaf`, a byte that says on which sides of the cell `other` it stays, by more than `reach`, all along
 * its path. The sides are those of four axes: the cell's normal, its two directions, and the line between the two cells.
 * An edge or a cell whose corners share a bit cannot come near.
 */
export function outcodes(leaf: usize, other: usize, reach: f32): u32 {
  const a = v128.load(load<usize>(other, PARTS), SAFE);
  const c = v128.load(load<usize>(other, PARTS + 8), SAFE);
  const first = sub(c, a);
  const second = sub(v128.load(load<usize>(other, PARTS + 12), SAFE), v128.load(load<usize>(other, PARTS + 4), SAFE));
  const normal = cross(first, second);
  const across = cross(normal, add(first, second));
  const down = cross(normal, sub(first, second));
  const away = sub(add(v128.load(leaf), v128.load(leaf, 16)), add(v128.load(other), v128.load(other, 16)));
  const x = lane0(normal, across, down, away);
  const y = lane1(normal, across, down, away);
  const z = lane2(normal, across, down, away);
  const margin = mul(f32x4.sqrt(dotWide(x, y, z, x, y, z)), splat(reach));
  let codes: u32 = ~0;
  for (let field = SAFE; field <= END; field += END - SAFE) {
    const p = project(other, 0, field, x, y, z);
    const q = project(other, 4, field, x, y, z);
    const r = project(other, 8, field, x, y, z);
    const s = project(other, 12, field, x, y, z);
    const low = sub(f32x4.pmin(f32x4.pmin(p, q), f32x4.pmin(r, s)), margin);
    const high = add(f32x4.pmax(f32x4.pmax(p, q), f32x4.pmax(r, s)), margin);
    const early = i8x16.narrow_i16x8_s(
      beyond(project(leaf, 0, field, x, y, z), low, high),
      beyond(project(leaf, 4, field, x, y, z), low, high),
    );
    const late = i8x16.narrow_i16x8_s(
      beyond(project(leaf, 8, field, x, y, z), low, high),
      beyond(project(leaf, 12, field, x, y, z), low, high),
    );
    codes &= i8x16.bitmask(early) | (i8x16.bitmask(late) << 16);
  }
  return codes;
}

/** Whether the whole cell is out of reach. */
export function allBeyond(codes: u32): bool {
  return (codes & rotr(codes, 8) & rotr(codes, 16) & rotr(codes, 24)) != 0;
}

/** A bit for each byte that is 0. */
function clearBytes(codes: u32): u32 {
  return i8x16.bitmask(i8x16.eq(i32x4.splat(codes), i32x4.splat(0))) & 15;
}

/** The features that may be within reach, as bits in the order of a leaf's flags. */
export function nearFeatures(codes: u32): u32 {
  const diagonal = <u32>((codes & (codes >> 16) & 255) == 0);
  return (clearBytes(codes) << 1) | (clearBytes(codes & rotr(codes, 8)) << 5) | (diagonal << 9);
}
