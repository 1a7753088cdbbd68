import { splat } from "../common/vector";
import { measure } from "./closest";
import { END, FLAGS, LEVEL, NODE, PAIR, PARTS, ROW, SAFE, SOURCE, START, DISTANCE, THICKNESS } from "./layout";
import { above, isQuad, lieFlat, stayApart } from "./nodes";
import { allBeyond, nearFeatures, outcodes } from "./outcodes";
import { findCuts } from "./untangle";

/** Pairs are measured in batches of about this many. Two cells add at most 41. */
const BATCH: usize = 200;
// Places in the working space.
const QUEUE: usize = 128;
const ROWS: usize = QUEUE + 256 * PAIR;
/** Features that are close in the rest shape keep only this share of that distance, so cloth never fights its own weave. */
const REST_SHARE: f32 = 0.5;

let work: usize = 0;
let queued: usize = 0;
let found: usize = 0;
let limit: usize = 0;
let visits: i32 = 0;
let isSelf = false;
let faceGap: f32 = 0;
let edgeGap: f32 = 0;
let skin: f32 = 0;

/**
 * Lists the pairs under two root nodes, which may be the same, that come within `margin` of touching on their expected
 * paths, opening at most `most` nodes. Returns the end of the list, which is incomplete if that is past `pairsEnd`.
 */
export function search(
  a: usize,
  b: usize,
  thickness: f32,
  edgeThickness: f32,
  margin: f32,
  pairs: usize,
  pairsEnd: usize,
  most: i32,
  space: usize,
): usize {
  work = space;
  queued = space + QUEUE;
  found = pairs;
  visits = most;
  limit = pairsEnd;
  isSelf = a == b;
  faceGap = thickness;
  edgeGap = edgeThickness;
  skin = margin;
  descend(a, b);
  flush();
  return found;
}

function descend(a: usize, b: usize): void {
  const level = max(load<u32>(a, LEVEL), load<u32>(b, LEVEL));
  if (level == 0) return meet(a, b);
  const opensA = load<u32>(a, LEVEL) == level;
  const opensB = load<u32>(b, LEVEL) == level;
  const endA = opensA ? load<usize>(a, PARTS + 4) : a + NODE;
  const firstB = opensB ? load<usize>(b, PARTS) : b;
  const endB = opensB ? load<usize>(b, PARTS + 4) : b + NODE;
  for (let i = opensA ? load<usize>(a, PARTS) : a; i < endA && found <= limit && visits-- > 0; i += NODE) {
    for (let j = a == b ? i : firstB; j < endB; j += NODE) {
      if (!stayApart(i, j) && !(isSelf && lieFlat(i, j))) descend(i, j);
    }
  }
}

function corner(leaf: usize, index: u32): usize {
  return load<usize>(leaf + 4 * index, PARTS);
}

function enqueue(p0: usize, p1: usize, p2: usize, p3: usize, p4: usize, thickness: f32): void {
  store<usize>(queued, p0);
  store<usize>(queued, p1, 4);
  store<usize>(queued, p2, 8);
  store<usize>(queued, p3, 12);
  store<usize>(queued, p4, 16);
  store<f32>(queued, thickness, THICKNESS);
  queued += PAIR;
}

/** Each vertex and edge belongs to one cell, so no pair is listed twice. */
function meet(a: usize, b: usize): void {
  if (found > limit) return;
  const codesA = outcodes(a, b, faceGap + skin);
  if (allBeyond(codesA)) return;
  const codesB = outcodes(b, a, faceGap + skin);
  if (allBeyond(codesB)) return;
  const nearA = load<u32>(a, FLAGS) & nearFeatures(codesA);
  const nearB = load<u32>(b, FLAGS) & nearFeatures(codesB);
  meetVertices(a, nearA, b);
  if (a != b) meetVertices(b, nearB, a);
  for (let edgesA = nearA >> 5; edgesA; edgesA &= edgesA - 1) {
    const p = corner(a, ctz(edgesA) & 3);
    const q = corner(a, edgeEnd(ctz(edgesA)));
    for (let edgesB = a == b ? edgesA : nearB >> 5; edgesB; edgesB &= edgesB - 1) {
      const r = corner(b, ctz(edgesB) & 3);
      const s = corner(b, edgeEnd(ctz(edgesB)));
      if (p != r && p != s && q != r && q != s) enqueue(p, r, q, r, s, edgeGap);
    }
  }
  const reach = splat(0.999 * (faceGap + skin));
  if (a != b && !(i32x4.bitmask(v128.or(above(a, b, reach), above(b, a, reach))) & 7)) {
    findCuts(a, b);
    findCuts(b, a);
  }
  if (queued >= work + QUEUE + BATCH * PAIR) flush();
}

/** Edges 0 to 3 go round a cell, and edge 4 is its diagonal from corner 0 to corner 2. */
function edgeEnd(edge: u32): u32 {
  return (0x20321 >> (4 * edge)) & 3;
}

function meetVertices(owner: usize, features: u32, leaf: usize): void {
  const a = corner(leaf, 0);
  for (let vertices = (features >> 1) & 15; vertices; vertices &= vertices - 1) {
    const p = corner(owner, ctz(vertices));
    for (let half: u32 = 0; half <= <u32>isQuad(leaf); half++) {
      const b = corner(leaf, half + 1);
      const c = corner(leaf, half + 2);
      if (p != a && p != b && p != c) enqueue(a, p, b, c, a, faceGap);
    }
  }
}

/** Moves the batch's near pairs to the list. */
function flush(): void {
  let end = keepNear(work + QUEUE, queued, found);
  if (isSelf) {
    const rows = work + ROWS;
    const last = measure(found, end, START, START, faceGap / REST_SHARE - faceGap, rows, work);
    for (let row = rows; row < last; row += ROW) {
      const pair = load<usize>(row, SOURCE);
      store<f32>(pair, min(load<f32>(pair, THICKNESS), REST_SHARE * load<f32>(row, DISTANCE)), THICKNESS);
    }
    if (last > rows) end = keepNear(found, end, found);
  }
  found = end;
  queued = work + QUEUE;
}

function keepNear(pairs: usize, end: usize, out: usize): usize {
  const last = measure(pairs, end, SAFE, END, skin, work + ROWS, work);
  for (let row = work + ROWS; row < last; row += ROW, out += PAIR) {
    const pair = load<usize>(row, SOURCE);
    v128.store(out, v128.load(pair));
    store<u64>(out, load<u64>(pair, 16), 16);
  }
  return out;
}
