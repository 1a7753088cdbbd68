// The paper's dynamic anchors (§4). It holds an offending vertex at its last clear place, which glues cloth to whatever it
// brushes. Here an anchor holds along the contact's normal, and across it only as hard as Coulomb friction allows.
import { accumulate, addMul, dot, mul, splat, sub, subMul, xyz } from "../common/vector";
import { ANCHOR, GRIP, IS_JOINED, JOINS, PLANE, PUSH, SHARES } from "./layout";
import { addToEdge, addToParticle, products, squares } from "./matrix";

function blend(anchor: usize, vectors: usize): v128 {
  let sum = splat(0);
  for (let i = anchor; i < anchor + 16; i += 4)
    sum = addMul(sum, v128.load(vectors + load<usize>(i)), v128.load32_splat(i, SHARES));
  return xyz(sum);
}

function scalar(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}

/**
 * Keeps the anchors that offend now, or will if `step` is taken again, and adds them to the matrix that `linearise`
 * started. Returns how many are kept. Friction is a row whose weight gives the Coulomb force at the last step's slip, or at `creep`.
 */
export function weighAnchors(anchors: usize, count: u32, position: usize, step: usize, creep: f32, rise: f32): u32 {
  let kept: u32 = 0;
  for (let from = anchors; count > 0; count--, from += ANCHOR) {
    const n = xyz(v128.load(from, PLANE));
    const height = scalar(dot(n, blend(from, position)));
    const depth = min(load<f32>(from, PLANE + 12) - height, rise);
    const move = blend(from, step);
    const lift = dot(n, move);
    if (depth <= 0 && depth <= scalar(lift)) continue;
    const anchor = anchors + ANCHOR * kept++;
    memory.copy(anchor, from, ANCHOR);
    const slip = subMul(move, n, lift);
    const push = load<f32>(anchor, PUSH);
    const grip = (load<f32>(anchor, GRIP) * push * max<f32>(depth, 0)) / max(sqrt(scalar(dot(slip, slip))), creep);
    store<f32>(anchor, height + depth, PLANE + 12);
    store<f32>(anchor, grip, GRIP);
    addAnchor(anchor, squares(n, push - grip, grip), products(n, n, push - grip));
  }
  return kept;
}

function addAnchor(anchor: usize, diagonal: v128, mixed: v128): void {
  const isJoined = load<u32>(anchor, IS_JOINED);
  for (let k: usize = 0; k < 16; k += 4) {
    const share = load<f32>(anchor + k, SHARES);
    if (share == 0) continue;
    // Two layers have no entries in common. Their blocks are bounded on the diagonal, and solving again makes up for it.
    const own = splat(isJoined ? share * share : 2 * abs(share));
    addToParticle(load<usize>(anchor + k), mul(diagonal, own), mul(mixed, own));
    const both = share * load<f32>(k == 8 ? anchor : anchor + k + 4, SHARES);
    if (!isJoined || both == 0) continue;
    const sides = mul(mixed, splat(both));
    addToEdge(load<u32>(anchor + k, JOINS), mul(diagonal, splat(both)), sides, sides);
  }
}

/** Adds the anchors' part of Lᵀb for the positions `trial`. */
export function pullAnchors(force: usize, position: usize, trial: usize, anchors: usize, count: u32): void {
  for (let anchor = anchors; count > 0; count--, anchor += ANCHOR) {
    const n = xyz(v128.load(anchor, PLANE));
    const point = blend(anchor, trial);
    const move = sub(point, blend(anchor, position));
    const push = mul(sub(v128.load32_splat(anchor, PLANE + 12), dot(n, point)), v128.load32_splat(anchor, PUSH));
    const pull = subMul(mul(n, push), subMul(move, n, dot(n, move)), v128.load32_splat(anchor, GRIP));
    for (let i = anchor; i < anchor + 16; i += 4)
      accumulate(force + load<usize>(i), mul(pull, v128.load32_splat(i, SHARES)));
  }
}
