// A cell is a quad or a triangle: four byte offsets into the particle arrays. A triangle's fourth is the spare particle.
import {
  accumulate,
  add,
  at,
  cross,
  div,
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
  withW,
} from "../common/vector";

/** Keeps w, which is the particle's area. */
export function clearNormals(normal: usize, count: u32): void {
  for (let i = normal, end = at(normal, count); i < end; i += 16)
    v128.store(i, v128.and(v128.load(i), i32x4(0, 0, 0, -1)));
}

function scatter(array: usize, a: usize, b: usize, c: usize, d: usize, value: v128): void {
  accumulate(array + a, value);
  accumulate(array + b, value);
  accumulate(array + c, value);
  accumulate(array + d, value);
}

function cellNormal(position: usize, a: usize, b: usize, c: usize, d: usize): v128 {
  return cross(
    sub(v128.load(position + c), v128.load(position + a)),
    sub(v128.load(position + d), v128.load(position + b)),
  );
}

/** Adds each cell's area-weighted normal to its particles. The first `quads` cells are quads. */
export function sumNormals(normal: usize, position: usize, cells: usize, quads: u32, count: u32): void {
  for (let i = cells, firstTriangle = at(cells, quads), end = at(cells, count); i < end; i += 16) {
    const a = load<usize>(i);
    const b = load<usize>(i, 4);
    const c = load<usize>(i, 8);
    const d = load<usize>(i, 12);
    scatter(normal, a, b, c, d, cellNormal(position, a, b, c, select(d, c, i < firstTriangle)));
  }
}

/** `sumNormals`, and into `flow` the sum of the cells' mean velocities, with their number in w. */
export function sumCells(
  normal: usize,
  flow: usize,
  position: usize,
  velocity: usize,
  cells: usize,
  quads: u32,
  count: u32,
): void {
  for (let i = cells, firstTriangle = at(cells, quads), end = at(cells, count); i < end; i += 16) {
    const a = load<usize>(i);
    const b = load<usize>(i, 4);
    const c = load<usize>(i, 8);
    const d = load<usize>(i, 12);
    let last = c;
    let mean = add(add(v128.load(velocity + a), v128.load(velocity + b)), v128.load(velocity + c));
    if (i < firstTriangle) {
      last = d;
      mean = mul(add(mean, v128.load(velocity + d)), splat(0.25));
    } else mean = mul(mean, splat(1.0 / 3));
    scatter(normal, a, b, c, d, cellNormal(position, a, b, c, last));
    scatter(flow, a, b, c, d, withW(mean, splat(1)));
  }
}

/** `count` is a multiple of four. A normal of no length stays so. */
export function normalize(normal: usize, count: u32): void {
  for (let i = normal, end = at(normal, count); i < end; i += 64) {
    const a = v128.load(i);
    const b = v128.load(i, 16);
    const c = v128.load(i, 32);
    const d = v128.load(i, 48);
    const x = lane0(a, b, c, d);
    const y = lane1(a, b, c, d);
    const z = lane2(a, b, c, d);
    const scale = div(splat(1), f32x4.sqrt(add(dotWide(x, y, z, x, y, z), splat(1e-36))));
    v128.store(i, withW(mul(a, splatX(scale)), a));
    v128.store(i, withW(mul(b, splatY(scale)), b), 16);
    v128.store(i, withW(mul(c, splatZ(scale)), c), 32);
    v128.store(i, withW(mul(d, splatW(scale)), d), 48);
  }
}
