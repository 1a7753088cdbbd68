import { add, at, lane0, lane1, lane2, lane3, mul, splat, sub, subMul } from "../common/vector";
import { blend, blendLines, firstLine, flush, rowOffset } from "./panels";

/** The sums of the lanes of four vectors. */
function sums(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(add(lane0(a, b, c, d), lane1(a, b, c, d)), add(lane2(a, b, c, d), lane3(a, b, c, d)));
}

/** L y = b, then Lᵀ x = y, for one right-hand side. */
export function solve(
  values: usize,
  size: u32,
  places: usize,
  lower: usize,
  panelStarts: usize,
  lineRows: usize,
  panels: u32,
  work: usize,
): void {
  // Going forward, a row's value is the sum of its vector's lanes, which saves a sum across lanes for every line.
  memory.fill(work, 0, 64 * panels);
  for (let i: usize = 0; i < 4 * size; i += 4) store<f32>(at(work, load<u32>(places + i)), load<f32>(values + i));
  for (let panel: u32 = 0; panel < panels; panel++) {
    const first = firstLine(panelStarts, panel);
    const block = at(lower, first);
    const own = work + 64 * panel;
    const b = sums(v128.load(own), v128.load(own, 16), v128.load(own, 32), v128.load(own, 48));
    const y = flush(
      sums(
        mul(v128.load(block), b),
        mul(v128.load(block, 16), b),
        mul(v128.load(block, 32), b),
        mul(v128.load(block, 48), b),
      ),
    );
    v128.store(own, y);
    for (let line = first + 4, end = firstLine(panelStarts, panel + 1); line < end; line++) {
      const target = work + rowOffset(lineRows, line);
      v128.store(target, subMul(v128.load(target), v128.load(at(lower, line)), y));
    }
  }
  for (let panel = panels; panel-- > 0;) {
    const first = firstLine(panelStarts, panel);
    const own = work + 64 * panel;
    let known = splat(0);
    for (let line = firstLine(panelStarts, panel + 1); line-- > first + 4;)
      known = add(known, mul(v128.load(at(lower, line)), v128.load32_splat(work + rowOffset(lineRows, line))));
    const x = flush(blendLines(at(lower, first), sub(v128.load(own), known)));
    v128.store32_lane(own, x, 0);
    v128.store32_lane(own + 16, x, 1);
    v128.store32_lane(own + 32, x, 2);
    v128.store32_lane(own + 48, x, 3);
  }
  for (let i: usize = 0; i < 4 * size; i += 4) store<f32>(values + i, load<f32>(at(work, load<u32>(places + i))));
}

/** Column `offset` / 4 of a diagonal block, as weights on four vectors. */
function blendColumn(block: usize, offset: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const column = block + offset;
  const first = add(mul(v128.load32_splat(column), a), mul(v128.load32_splat(column, 16), b));
  return flush(add(first, add(mul(v128.load32_splat(column, 32), c), mul(v128.load32_splat(column, 48), d))));
}

/** `solve` for four right-hand sides, one in each lane. */
export function solveVectors(
  vectors: usize,
  size: u32,
  places: usize,
  lower: usize,
  panelStarts: usize,
  lineRows: usize,
  panels: u32,
  work: usize,
): void {
  memory.fill(at(work, size), 0, at(0, 4 * panels - size));
  for (let i: u32 = 0; i < size; i++) v128.store(at(work, load<u32>(places + 4 * i)), v128.load(at(vectors, i)));
  for (let panel: u32 = 0; panel < panels; panel++) {
    const first = firstLine(panelStarts, panel);
    const block = at(lower, first);
    const own = work + 64 * panel;
    const p = v128.load(own);
    const q = v128.load(own, 16);
    const r = v128.load(own, 32);
    const s = v128.load(own, 48);
    const a = flush(blend(block, p, q, r, s));
    const b = flush(blend(block + 16, p, q, r, s));
    const c = flush(blend(block + 32, p, q, r, s));
    const d = flush(blend(block + 48, p, q, r, s));
    v128.store(own, a);
    v128.store(own, b, 16);
    v128.store(own, c, 32);
    v128.store(own, d, 48);
    for (let line = first + 4, end = firstLine(panelStarts, panel + 1); line < end; line++) {
      const target = work + rowOffset(lineRows, line);
      v128.store(target, sub(v128.load(target), blend(at(lower, line), a, b, c, d)));
    }
  }
  for (let panel = panels; panel-- > 0;) {
    const first = firstLine(panelStarts, panel);
    const block = at(lower, first);
    const own = work + 64 * panel;
    let a = v128.load(own);
    let b = v128.load(own, 16);
    let c = v128.load(own, 32);
    let d = v128.load(own, 48);
    for (let line = first + 4, end = firstLine(panelStarts, panel + 1); line < end; line++) {
      const x = v128.load(work + rowOffset(lineRows, line));
      const weights = at(lower, line);
      a = subMul(a, x, v128.load32_splat(weights));
      b = subMul(b, x, v128.load32_splat(weights, 4));
      c = subMul(c, x, v128.load32_splat(weights, 8));
      d = subMul(d, x, v128.load32_splat(weights, 12));
    }
    v128.store(own, blendColumn(block, 0, a, b, c, d));
    v128.store(own, blendColumn(block, 4, a, b, c, d), 16);
    v128.store(own, blendColumn(block, 8, a, b, c, d), 32);
    v128.store(own, blendColumn(block, 12, a, b, c, d), 48);
  }
  for (let i: u32 = 0; i < size; i++) v128.store(at(vectors, i), v128.load(at(work, load<u32>(places + 4 * i))));
}
