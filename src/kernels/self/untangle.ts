// Recovery by shortening the lines along which cloth cuts through cloth: intersection contour minimisation, after
// Volino and Magnenat-Thalmann. It needs no history, so it also frees cloth that starts tangled.
import { addMul, cross, div, dot, lerp, mul, splat, sub, subMul } from "../common/vector";
import { DEPTH, DISTANCE, NORMAL, NOW, PARTS, ROW, SAFE, SHARES, START, TANGLED, WEIGHTS } from "./layout";
import { isQuad, unit } from "./nodes";
import { combine, sharesOf } from "./rows";

/** The weight of the sweep towards the hem, against that of shortening. */
const SWEEP: f32 = 0.7;
/** The share of the gradient along the cut that is kept. At full strength it crumples the cloth into more cuts. */
const SLIDE: f32 = 0.6;
/** How many times the rows' directions are averaged. */
const ROUNDS = 5;

let next: usize = 0;
let limit: usize = 0;

/** Says where the next search writes its cuts. Those that do not fit wait for a later search. */
export function beginCuts(rows: usize, end: usize): void {
  next = rows;
  limit = end;
}

function scalar(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}

function cornerOf(leaf: usize, half: u32, index: u32): usize {
  return load<usize>(leaf + 4 * (index + half * min(index, 1)), PARTS);
}

/**
 * Writes two rows, one for each end, for every edge of one cell that pierces a triangle of another. With e the edge, n the
 * triangle's normal and r the direction in which the cut runs into the edge's own triangle, moving the edge along
 * r − n (e·r) / (e·n) shortens the cut fastest.
 *
 * A straight cut from side to side, as when a cape hangs through a skirt, cannot be shortened. So the end of the edge
 * that is nearer the pins is also taken to be on the right side, which sweeps such a cut out over the hem. Round a closed
 * cut those pushes cancel.
 */
export function findCuts(edges: usize, faces: usize): void {
  for (let face: u32 = 0; face <= <u32>isQuad(faces); face++) {
    const atA = cornerOf(faces, face, 0);
    const atB = cornerOf(faces, face, 1);
    const atC = cornerOf(faces, face, 2);
    const a = v128.load(atA, SAFE);
    const ab = sub(v128.load(atB, SAFE), a);
    const ac = sub(v128.load(atC, SAFE), a);
    const n = cross(ab, ac);
    for (let half: u32 = 0; half <= <u32>isQuad(edges); half++) {
      let atP = cornerOf(edges, half, 0);
      let atQ = cornerOf(edges, half, 1);
      let atR = cornerOf(edges, half, 2);
      for (let turn = 0; turn < 3; turn++) {
        const first = atP;
        atP = atQ;
        atQ = atR;
        atR = first;
        const p = sub(v128.load(atP, SAFE), a);
        const q = sub(v128.load(atQ, SAFE), a);
        const heightP = dot(p, n);
        const heightQ = dot(q, n);
        if (scalar(heightP) > 0 == scalar(heightQ) > 0) continue;
        if (atP == atA || atP == atB || atP == atC || atQ == atA || atQ == atB || atQ == atC) continue;
        const hit = cross(n, lerp(p, q, div(heightP, sub(heightP, heightQ))));
        const s = scalar(dot(hit, ac));
        const t = -scalar(dot(hit, ab));
        if (!(s >= 0 && t >= 0 && s + t <= scalar(dot(n, n))) || next >= limit) continue;
        const e = sub(q, p);
        const inward = sub(sub(v128.load(atR, SAFE), a), p);
        const rise = sub(heightQ, heightP);
        const r = unit(subMul(inward, e, div(dot(inward, n), rise)));
        const shorter = unit(subMul(mul(r, splat(SLIDE)), n, div(dot(e, r), rise)));
        const outward = (load<f32>(atQ, DEPTH) - load<f32>(atP, DEPTH)) / sqrt(scalar(dot(e, e)));
        const gradient = addMul(shorter, unit(n), splat(SWEEP * (scalar(rise) > 0 ? -outward : outward)));
        for (let end = 0; end < 2; end++, next += ROW) {
          v128.store(next, i32x4(<i32>(end ? atP : atQ), <i32>atA, <i32>atB, <i32>atC));
          v128.store(next, f32x4(1, -1.0 / 3, -1.0 / 3, -1.0 / 3), WEIGHTS);
          v128.store(next, gradient, NORMAL);
        }
      }
    }
  }
}

/**
 * Ends a search: marks the tangled points and returns the end of the rows. Each round averages the rows' directions
 * through their points, so that a whole stretch of a cut agrees on the way out.
 */
export function endCuts(rows: usize): usize {
  for (let round = 0; round < ROUNDS; round++) {
    for (let row = rows; row < next; row += ROW) {
      for (let i = row; i < row + 16; i += 4) {
        v128.store(load<usize>(i), splat(0), START);
        store<f32>(load<usize>(i), -1, TANGLED);
      }
    }
    for (let row = rows; row < next; row += ROW) {
      for (let i = row; i < row + 16; i += 4) {
        const point = load<usize>(i);
        v128.store(
          point,
          addMul(v128.load(point, START), v128.load(row, NORMAL), v128.load32_splat(i, WEIGHTS)),
          START,
        );
      }
    }
    for (let row = rows; row < next; row += ROW) v128.store(row, unit(combine(row, START)), NORMAL);
  }
  return next;
}

/**
 * Asks each cut's two sides to move `distance` along its direction in this substep, with a push of at most `most`. Threads
 * and pins may forbid the move, and an unbounded push would then wind up.
 */
export function prepareCuts(rows: usize, end: usize, distance: f32, most: f32): void {
  for (let row = rows; row < end; row += ROW) {
    const normal = v128.load(row, NORMAL);
    const wanted = scalar(dot(combine(row, SAFE), normal)) + distance;
    store<f32>(row, min(wanted, scalar(dot(combine(row, NOW), normal)) + most), DISTANCE);
    v128.store(row, sharesOf(row), SHARES);
  }
}
