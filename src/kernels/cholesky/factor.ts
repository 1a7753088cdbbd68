import { at, lane0, lane1, lane2, lane3, mul, splat, sub, subMul } from "../common/vector";
import { blend, firstLine, firstUpdate, flush, rowOffset } from "./panels";

/** A pivot below this share of its diagonal entry is rounding noise. */
const LEAST_PIVOT: f32 = 1e-6;

/** Writes the matrix into the factor's panels. */
export function spread(lower: usize, lines: u32, values: usize, slots: usize, entries: u32): void {
  memory.fill(lower, 0, at(0, lines));
  for (let i: usize = 0; i < 4 * entries; i += 4) {
    const slot = lower + load<usize>(slots + i);
    store<f32>(slot, load<f32>(slot) + load<f32>(values + i));
  }
}

function inverseRoot(pivot: f32, diagonal: f32): f32 {
  return pivot > LEAST_PIVOT * diagonal && diagonal > 1e-30 ? <f32>1 / sqrt<f32>(pivot) : 0;
}

/** Factors the 4×4 block at `block`, and replaces the matrix's own at `out` with the factor's inverse. Returns its rank. */
function invertBlock(block: usize, out: usize): u32 {
  const r0 = inverseRoot(load<f32>(block), load<f32>(out));
  const l10 = load<f32>(block, 16) * r0;
  const l20 = load<f32>(block, 32) * r0;
  const l30 = load<f32>(block, 48) * r0;
  const r1 = inverseRoot(load<f32>(block, 20) - l10 * l10, load<f32>(out, 20));
  const l21 = (load<f32>(block, 36) - l20 * l10) * r1;
  const l31 = (load<f32>(block, 52) - l30 * l10) * r1;
  const r2 = inverseRoot(load<f32>(block, 40) - l20 * l20 - l21 * l21, load<f32>(out, 40));
  const l32 = (load<f32>(block, 56) - l30 * l20 - l31 * l21) * r2;
  const r3 = inverseRoot(load<f32>(block, 60) - l30 * l30 - l31 * l31 - l32 * l32, load<f32>(out, 60));
  const a = mul(f32x4(1, 0, 0, 0), splat(r0));
  const b = mul(subMul(f32x4(0, 1, 0, 0), a, splat(l10)), splat(r1));
  const c = mul(subMul(subMul(f32x4(0, 0, 1, 0), a, splat(l20)), b, splat(l21)), splat(r2));
  const d = mul(subMul(subMul(subMul(f32x4(0, 0, 0, 1), a, splat(l30)), b, splat(l31)), c, splat(l32)), splat(r3));
  v128.store(out, flush(a));
  v128.store(out, flush(b), 16);
  v128.store(out, flush(c), 32);
  v128.store(out, flush(d), 48);
  return <u32>(r0 > 0) + <u32>(r1 > 0) + <u32>(r2 > 0) + <u32>(r3 > 0);
}

/**
 * Left-looking Cholesky, a panel at a time. The panel is spread over `work`, which has a vector for every row, so
 * earlier panels update it with no search for where their lines go. Returns the rank.
 */
export function factor(
  lower: usize,
  panelStarts: usize,
  lineRows: usize,
  updates: usize,
  panels: u32,
  work: usize,
): u32 {
  let rank: u32 = 0;
  memory.fill(work, 0, 64 * panels);
  for (let panel: u32 = 0; panel < panels; panel++) {
    const first = firstLine(panelStarts, panel);
    const end = firstLine(panelStarts, panel + 1);
    const own: usize = 64 * panel;
    for (let line = first; line < end; line++) v128.store(work + rowOffset(lineRows, line), v128.load(at(lower, line)));

    for (let u = firstUpdate(panelStarts, panel), last = firstUpdate(panelStarts, panel + 1); u < last; u++) {
      const from = load<u32>(updates + 8 * u);
      const to = load<u32>(updates + 8 * u, 4);
      // The earlier panel's lines in this one's four rows. Past its end lies the next panel's diagonal block, whose
      // first row may be one of the four, hence the test against `to`.
      let next = from;
      let has = rowOffset(lineRows, next) == own;
      const p = v128.and(v128.load(at(lower, next)), i32x4.splat(-(<i32>has)));
      next += <u32>has;
      has = <bool>((<u32>(rowOffset(lineRows, next) == own + 16)) & (<u32>(next < to)));
      const q = v128.and(v128.load(at(lower, next)), i32x4.splat(-(<i32>has)));
      next += <u32>has;
      has = <bool>((<u32>(rowOffset(lineRows, next) == own + 32)) & (<u32>(next < to)));
      const r = v128.and(v128.load(at(lower, next)), i32x4.splat(-(<i32>has)));
      next += <u32>has;
      has = <bool>((<u32>(rowOffset(lineRows, next) == own + 48)) & (<u32>(next < to)));
      const s = v128.and(v128.load(at(lower, next)), i32x4.splat(-(<i32>has)));
      const a = lane0(p, q, r, s);
      const b = lane1(p, q, r, s);
      const c = lane2(p, q, r, s);
      const d = lane3(p, q, r, s);
      for (let line = at(lower, from), stop = at(lower, to), row = lineRows + 4 * from; line < stop; line += 16) {
        const target = work + load<usize>(row);
        v128.store(target, sub(v128.load(target), blend(line, a, b, c, d)));
        row += 4;
      }
    }

    const block = at(lower, first);
    rank += invertBlock(work + own, block);
    const p = v128.load(block);
    const q = v128.load(block, 16);
    const r = v128.load(block, 32);
    const s = v128.load(block, 48);
    const a = lane0(p, q, r, s);
    const b = lane1(p, q, r, s);
    const c = lane2(p, q, r, s);
    const d = lane3(p, q, r, s);
    for (let line = first + 4; line < end; line++)
      v128.store(at(lower, line), flush(blend(work + rowOffset(lineRows, line), a, b, c, d)));
  }
  return rank;
}
