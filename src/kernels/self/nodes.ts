import { add, cross, div, dot, mul, splat, sub } from "../common/vector";
import { END, ENTRY, FLAGS, LATER, LEVEL, NODE, NORMALS, PARTS, SAFE, START } from "./layout";

export function unit(v: v128): v128 {
  return div(v, f32x4.sqrt(add(dot(v, v), splat(1e-30))));
}

/**
 * Bounds each patch of a tree from collision/self/tree.ts. Boxes are `reach` too large on their high side. A cell with a
 * side of over `stretch` times its rest length is snagged, and gets an empty box so that it slips free.
 */
export function fitNodes(nodes: usize, tree: usize, count: u32, points: usize, reach: f32, stretch: f32): void {
  while (count-- > 0) {
    const entry = tree + 64 * count;
    const node = nodes + NODE * count;
    const isBranch = load<u32>(entry, 16);
    v128.store(node, i32x4.add(v128.load(entry), i32x4.splat(<i32>select(nodes, points, isBranch))), PARTS);
    store<u64>(node, load<u64>(entry, 16), LEVEL);
    store<usize>(node, entry, ENTRY);
    if (isBranch) fitBranch(node);
    else fitLeaf(node, isStretched(node, stretch) ? -Infinity : reach);
  }
}

function isStretched(leaf: usize, limit: f32): bool {
  for (let corner = 0; corner < 16; corner += 4) {
    const p = load<usize>(leaf + corner, PARTS);
    const q = load<usize>(leaf + ((corner + 4) & 12), PARTS);
    const now = sub(v128.load(p, SAFE), v128.load(q, SAFE));
    const rest = mul(sub(v128.load(p, START), v128.load(q, START)), splat(limit));
    if (f32x4.extract_lane(dot(sub(now, rest), add(now, rest)), 0) > 0) return true;
  }
  return false;
}

function fitLeaf(node: usize, reach: f32): void {
  let low = splat(1);
  let high = splat(-1);
  for (let box = node, field = SAFE; field <= END; field += END - SAFE, box += LATER) {
    const a = v128.load(load<usize>(node, PARTS) + field);
    const b = v128.load(load<usize>(node, PARTS + 4) + field);
    const c = v128.load(load<usize>(node, PARTS + 8) + field);
    const d = v128.load(load<usize>(node, PARTS + 12) + field);
    v128.store(box, f32x4.pmin(f32x4.pmin(a, b), f32x4.pmin(c, d)));
    v128.store(box, add(f32x4.pmax(f32x4.pmax(a, b), f32x4.pmax(c, d)), splat(reach)), 16);
    const first = unit(cross(sub(b, a), sub(c, a)));
    const second = isQuad(node) ? unit(cross(sub(c, a), sub(d, a))) : first;
    low = f32x4.pmin(low, f32x4.pmin(first, second));
    high = f32x4.pmax(high, f32x4.pmax(first, second));
  }
  v128.store(node, low, NORMALS);
  v128.store(node, high, NORMALS + 16);
}

function fitBranch(node: usize): void {
  for (let box = 0; box <= NORMALS; box += 32) {
    let low = splat(Infinity);
    let high = splat(-Infinity);
    for (let child = load<usize>(node, PARTS); child < load<usize>(node, PARTS + 4); child += NODE) {
      low = f32x4.pmin(low, v128.load(child + box));
      high = f32x4.pmax(high, v128.load(child + box, 16));
    }
    v128.store(node + box, low);
    v128.store(node + box, high, 16);
  }
}

export function isQuad(leaf: usize): bool {
  return load<usize>(leaf, PARTS + 8) != load<usize>(leaf, PARTS + 12);
}

/** The axes along which a's box, shrunk by `slack`, lies above b's. */
export function above(a: usize, b: usize, slack: v128): v128 {
  return f32x4.gt(add(v128.load(a), slack), v128.load(b, 16));
}

/** Boxes that are apart in the same way at both ends of a straight path are apart all along it, however fast both go. */
export function stayApart(a: usize, b: usize): bool {
  const none = splat(-0.0);
  const over = v128.and(above(a, b, none), above(a + LATER, b + LATER, none));
  const under = v128.and(above(b, a, none), above(b + LATER, a + LATER, none));
  return (i32x4.bitmask(v128.or(over, under)) & 7) != 0;
}

/** The squared diagonal of a box of normals that are at most 75° apart. */
const FLAT: f32 = 1.5;

/** Whether two nodes of one sheet, a ≤ b, form a small patch that bends too little to touch itself. */
export function lieFlat(a: usize, b: usize): bool {
  const spread = sub(
    f32x4.pmax(v128.load(a, NORMALS + 16), v128.load(b, NORMALS + 16)),
    f32x4.pmin(v128.load(a, NORMALS), v128.load(b, NORMALS)),
  );
  const entry = load<usize>(a, ENTRY);
  const step = i32x4.splat(<i32>(b - a));
  const joined = v128.any_true(v128.or(i32x4.eq(v128.load(entry, 32), step), i32x4.eq(v128.load(entry, 48), step)));
  const small = load<u32>(a, FLAGS) & load<u32>(b, FLAGS) & 1;
  return ((<u32>(f32x4.extract_lane(dot(spread, spread), 0) < FLAT)) & ((<u32>joined) | (<u32>(a == b))) & small) != 0;
}
