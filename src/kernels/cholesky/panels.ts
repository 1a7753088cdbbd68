// The factor is cut into panels of four columns. A panel is a run of lines: one vector for each row in which any of its
// columns has an entry. Its first four lines are its diagonal block, and once factored they hold that block's inverse.
//
//   panelStarts  for each panel and one more: its first line, its first update
//   lineRows     for each line: 16 × its row
//   updates      for each earlier panel that has a line in this one's rows: the first such line, that panel's end
import { addMul, mul, splat, splatW, splatX, splatY, splatZ } from "../common/vector";

export function firstLine(panelStarts: usize, panel: u32): u32 {
  return load<u32>(panelStarts + 8 * panel);
}

export function firstUpdate(panelStarts: usize, panel: u32): u32 {
  return load<u32>(panelStarts + 8 * panel, 4);
}

export function rowOffset(lineRows: usize, line: u32): usize {
  return load<usize>(lineRows + 4 * line);
}

/** The sum of four vectors, weighted by the four floats at an address. */
export function blend(weights: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const first = addMul(mul(v128.load32_splat(weights), a), v128.load32_splat(weights, 4), b);
  const second = addMul(mul(v128.load32_splat(weights, 8), c), v128.load32_splat(weights, 12), d);
  return f32x4.add(first, second);
}

/** The sum of the four vectors at an address, weighted by the lanes of `weights`. */
export function blendLines(lines: usize, weights: v128): v128 {
  const first = addMul(mul(v128.load(lines), splatX(weights)), v128.load(lines, 16), splatY(weights));
  const second = addMul(mul(v128.load(lines, 32), splatZ(weights)), v128.load(lines, 48), splatW(weights));
  return f32x4.add(first, second);
}

/** Fill dies away exponentially, and products that underflow are many times slower on some processors. */
export function flush(value: v128): v128 {
  return v128.and(value, f32x4.gt(f32x4.abs(value), splat(1e-18)));
}
