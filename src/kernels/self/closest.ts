import { add, addMul, div, dotWide, lane0, lane1, lane2, mul, splat, sub, subMul } from "../common/vector";
import { DISTANCE, GAP, NORMAL, PAIR, ROW, SOURCE, THICKNESS, WEIGHTS } from "./layout";

/** Also turns NaN, from parallel or collapsed edges, into 0. */
function clamp(value: v128): v128 {
  return f32x4.pmin(f32x4.pmax(splat(0), value), splat(1));
}

function between(pair: usize, to: usize, from: usize, field: usize): v128 {
  return sub(v128.load(load<usize>(pair + to) + field), v128.load(load<usize>(pair + from) + field));
}

/** One word of each of four pairs. */
function gather(word: usize): v128 {
  return i32x4(load<i32>(word), load<i32>(word, PAIR), load<i32>(word, 2 * PAIR), load<i32>(word, 3 * PAIR));
}

/** The vector between two points of a pair's features. */
function separation(pair: usize, field: usize, s: v128, t: v128): v128 {
  return addMul(addMul(between(pair, 0, 4, field), between(pair, 8, 0, field), s), between(pair, 12, 16, field), t);
}

/**
 * Finds each pair's closest points in the field `from`, four pairs at a time, and their gap along that direction in the
 * field `to`. Writes a row for each pair that comes within `slack` of its thickness, and returns the end of the rows.
 * `pairs` needs room for three more. `lanes` is 112 bytes of working space.
 *
 * Both kinds of pair minimise |r + s u + t v|² over the unit square. A triangle is half of that square, so if the
 * answer has s + t > 1, the true one is on the diagonal.
 */
export function measure(
  pairs: usize,
  end: usize,
  from: usize,
  to: usize,
  slack: f32,
  rows: usize,
  lanes: usize,
): usize {
  for (let spare = end; spare < end + 3 * PAIR; spare += PAIR) {
    v128.store(spare, v128.load(pairs));
    store<usize>(spare, load<usize>(pairs, 16), 16);
    store<f32>(spare, NaN, THICKNESS);
  }
  for (; pairs < end; pairs += 4 * PAIR) {
    const second = pairs + PAIR;
    const third = pairs + 2 * PAIR;
    const fourth = pairs + 3 * PAIR;
    let a = between(pairs, 0, 4, from);
    let b = between(second, 0, 4, from);
    let c = between(third, 0, 4, from);
    let d = between(fourth, 0, 4, from);
    const rx = lane0(a, b, c, d);
    const ry = lane1(a, b, c, d);
    const rz = lane2(a, b, c, d);
    a = between(pairs, 8, 0, from);
    b = between(second, 8, 0, from);
    c = between(third, 8, 0, from);
    d = between(fourth, 8, 0, from);
    const ux = lane0(a, b, c, d);
    const uy = lane1(a, b, c, d);
    const uz = lane2(a, b, c, d);
    a = between(pairs, 12, 16, from);
    b = between(second, 12, 16, from);
    c = between(third, 12, 16, from);
    d = between(fourth, 12, 16, from);
    const vx = lane0(a, b, c, d);
    const vy = lane1(a, b, c, d);
    const vz = lane2(a, b, c, d);
    const uu = dotWide(ux, uy, uz, ux, uy, uz);
    const uv = dotWide(ux, uy, uz, vx, vy, vz);
    const vv = dotWide(vx, vy, vz, vx, vy, vz);
    const ur = dotWide(ux, uy, uz, rx, ry, rz);
    const vr = dotWide(vx, vy, vz, rx, ry, rz);
    let s = clamp(div(subMul(mul(uv, vr), vv, ur), subMul(mul(uu, vv), uv, uv)));
    let t = clamp(div(addMul(vr, uv, s), f32x4.neg(vv)));
    s = clamp(div(addMul(ur, uv, t), f32x4.neg(uu)));
    const isTriangle = i32x4.eq(gather(pairs), gather(pairs + 16));
    const beyond = v128.and(isTriangle, f32x4.gt(add(s, t), splat(1)));
    const along = clamp(div(add(sub(ur, vr), sub(uu, uv)), add(sub(uu, uv), sub(vv, uv))));
    s = v128.bitselect(sub(splat(1), along), s, beyond);
    t = v128.bitselect(along, t, beyond);
    const x = addMul(addMul(rx, ux, s), vx, t);
    const y = addMul(addMul(ry, uy, s), vy, t);
    const z = addMul(addMul(rz, uz, s), vz, t);
    const distance = f32x4.sqrt(add(dotWide(x, y, z, x, y, z), splat(1e-20)));
    v128.store(lanes, s);
    v128.store(lanes, t, 16);
    a = separation(pairs, to, v128.load32_splat(lanes), v128.load32_splat(lanes, 16));
    b = separation(second, to, v128.load32_splat(lanes, 4), v128.load32_splat(lanes, 20));
    c = separation(third, to, v128.load32_splat(lanes, 8), v128.load32_splat(lanes, 24));
    d = separation(fourth, to, v128.load32_splat(lanes, 12), v128.load32_splat(lanes, 28));
    const gap = div(dotWide(x, y, z, lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d)), distance);
    let near = i32x4.bitmask(f32x4.lt(f32x4.pmin(gap, distance), add(gather(pairs + THICKNESS), splat(slack))));
    v128.store(lanes, x, 32);
    v128.store(lanes, y, 48);
    v128.store(lanes, z, 64);
    v128.store(lanes, distance, 80);
    v128.store(lanes, gap, 96);
    for (; near; near &= near - 1, rows += ROW) writeRow(rows, pairs + PAIR * ctz(near), lanes + 4 * ctz(near));
  }
  return rows;
}

function writeRow(row: usize, pair: usize, lane: usize): void {
  const s = load<f32>(lane);
  const t = load<f32>(lane, 16);
  const distance = load<f32>(lane, 80);
  v128.store(row, v128.load(pair));
  if (load<usize>(pair) == load<usize>(pair, 16)) v128.store(row, f32x4(1 - s - t, -1, s, t), WEIGHTS);
  else {
    store<usize>(row, load<usize>(pair, 16), 12);
    v128.store(row, f32x4(1 - s, t - 1, s, -t), WEIGHTS);
  }
  v128.store(
    row,
    div(f32x4(load<f32>(lane, 32), load<f32>(lane, 48), load<f32>(lane, 64), 0), splat(distance)),
    NORMAL,
  );
  store<f32>(row, distance, DISTANCE);
  store<usize>(row, pair, SOURCE);
  store<f32>(row, load<f32>(lane, 96), GAP);
}
