import { add, addMul, at, div, dotWide, lerp, mul, splat, sub, subMul } from "../common/vector";
import { latestQuads, pinchMark, pointer } from "./job";
import {
  CLOCK,
  QUAD_EARLIER,
  QUAD_GAP,
  QUAD_GRIP,
  QUAD_LEVEL,
  QUAD_MOTION,
  QUAD_NORMAL,
  QUAD_OBSTACLE,
  RANK,
  SCENERY,
  SPANS,
  SPAN_BYTES,
  SPAN_COUNT,
  SPAN_PLANE,
  SPAN_ROOM,
  TRAPPED_AT,
} from "./layout";

/** Cosines between the normals of two surfaces: those that can grip cloth between them, and those that can trap it. */
const GRIPPING: f32 = -0.2;
const TRAPPING: f32 = -0.5;
/** How far a hand may press cloth into the limb under it, in metres. The hand hides what shows through there. */
const PRESSING: f32 = 0.02;
/** Friction goes this many substeps before the surfaces close. */
const WARNING: f32 = 4;

/**
 * Compares a new quad with the earlier ones of its particles. Two surfaces that close on a particle would lock it in
 * with boundless friction and tear the cloth, so they lose their friction. If they are too near parallel to squeeze it
 * out, they only keep it midway between them. If they go on into each other, their nearest faces may come to be their
 * sides, which would spread the cloth round them like a collar: so they let go of it for as long as it is in both.
 *
 * That is for surfaces of one rank. Otherwise the cloth stays on the higher one, and a hand only presses it a little.
 *
 * `group` counts the groups of four, and `x`, `y` and `z` are where its particles start.
 */
export function findPinches(quad: usize, group: usize, x: v128, y: v128, z: v128, free: v128): void {
  const zero = splat(0);
  const latest = latestQuads() + 4 * group;
  store<usize>(quad, load<usize>(latest), QUAD_EARLIER);
  store<usize>(latest, quad);
  for (let other = load<usize>(quad, QUAD_EARLIER); other; other = load<usize>(other, QUAD_EARLIER)) {
    let cosine = zero;
    let closing = zero;
    for (let k: usize = 0; k < 48; k += 16) {
      const a = v128.load(quad + k, QUAD_NORMAL);
      const b = v128.load(other + k, QUAD_NORMAL);
      cosine = addMul(cosine, a, b);
      closing = addMul(
        closing,
        mul(sub(a, b), splat(0.5)),
        sub(v128.load(quad + k, QUAD_MOTION), v128.load(other + k, QUAD_MOTION)),
      );
    }
    const gap = v128.load(quad, QUAD_GAP);
    const otherGap = v128.load(other, QUAD_GAP);
    const tight = f32x4.lt(add(gap, otherGap), addMul(splat(-1e-4), f32x4.pmax(closing, zero), splat(WARNING)));
    const when = at(pointer(TRAPPED_AT), group);
    const now = i32x4.splat(pointer(CLOCK));
    const held = v128.and(
      i32x4.eq(i32x4.shr_u(i32x4.sub(now, v128.load(when)), 1), zero),
      f32x4.lt(f32x4.pmax(gap, otherGap), zero),
    );
    const pinched = v128.or(v128.and(f32x4.lt(cosine, splat(GRIPPING)), tight), held);
    if (!v128.any_true(pinched)) continue;
    v128.store(quad, v128.andnot(v128.load(quad, QUAD_GRIP), pinched), QUAD_GRIP);
    v128.store(other, v128.andnot(v128.load(other, QUAD_GRIP), pinched), QUAD_GRIP);
    const rank = load<u32>(load<usize>(quad, QUAD_OBSTACLE), RANK);
    const otherRank = load<u32>(load<usize>(other, QUAD_OBSTACLE), RANK);
    if (rank != otherRank && (rank == SCENERY || otherRank == SCENERY)) {
      const loser = rank < otherRank ? quad : other;
      v128.store(loser, v128.bitselect(splat(-1e9), v128.load(loser, QUAD_LEVEL), pinched), QUAD_LEVEL);
      continue;
    }
    const trapped = v128.and(f32x4.lt(cosine, splat(TRAPPING)), f32x4.lt(add(gap, otherGap), closing));
    const scale = div(splat(1), f32x4.sqrt(subMul(splat(2.000001), cosine, splat(2))));
    for (let k: usize = 0; k < 48; k += 16) {
      const across = mul(sub(v128.load(quad + k, QUAD_NORMAL), v128.load(other + k, QUAD_NORMAL)), scale);
      const motion = lerp(v128.load(quad + k, QUAD_MOTION), v128.load(other + k, QUAD_MOTION), splat(0.5));
      replace(quad + k + QUAD_NORMAL, other + k + QUAD_NORMAL, across, f32x4.neg(across), trapped);
      replace(quad + k + QUAD_MOTION, other + k + QUAD_MOTION, motion, motion, trapped);
    }
    let half = mul(sub(gap, otherGap), splat(0.5));
    if (rank > otherRank) half = f32x4.pmin(half, add(gap, splat(PRESSING)));
    if (rank < otherRank) half = f32x4.pmax(half, f32x4.neg(add(otherGap, splat(PRESSING))));
    const level = sub(
      dotWide(
        v128.load(quad, QUAD_NORMAL),
        v128.load(quad, QUAD_NORMAL + 16),
        v128.load(quad, QUAD_NORMAL + 32),
        x,
        y,
        z,
      ),
      half,
    );
    const listed = v128.and(trapped, free);
    replace(quad + QUAD_GAP, other + QUAD_GAP, half, f32x4.neg(half), listed);
    replace(quad + QUAD_LEVEL, other + QUAD_LEVEL, level, f32x4.neg(level), listed);
    replace(quad + QUAD_LEVEL, other + QUAD_LEVEL, splat(-1e9), splat(-1e9), v128.andnot(held, trapped));
    v128.store(when, v128.bitselect(now, v128.load(when), v128.or(trapped, held)));
    for (let lanes = i32x4.bitmask(pinched); lanes; lanes &= lanes - 1)
      store<u8>(pinchMark(load<usize>(quad + 4 * ctz(lanes))), 1);
  }
}

function replace(a: usize, b: usize, first: v128, second: v128, mask: v128): void {
  // Not inlined.
  v128.store(a, v128.bitselect(first, v128.load(a), mask));
  v128.store(b, v128.bitselect(second, v128.load(b), mask));
}

/** Switches off the spans of pinched particles, which would cut the cloth like scissors. */
export function releaseSpans(): void {
  const count = min(pointer(SPAN_COUNT), pointer(SPAN_ROOM));
  for (let span = pointer(SPANS), end = span + count * SPAN_BYTES; span < end; span += SPAN_BYTES) {
    for (let k = span; k < span + 12; k += 4)
      if (load<u8>(pinchMark(load<usize>(k)))) store<f32>(span, -1e9, SPAN_PLANE + 12);
  }
}
