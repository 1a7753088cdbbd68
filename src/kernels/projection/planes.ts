import { dot } from "../common/vector";
import { PLANE_GAP, PLANE_PARTICLE, PLANE_TRIED } from "./layout";

/** A smaller gap is a touch, in metres. */
const TOUCHING: f32 = 2e-5;

function along(plane: usize, vectors: usize): f32 {
  return f32x4.extract_lane(dot(v128.load(plane), v128.load(vectors + load<usize>(plane, PLANE_PARTICLE))), 0);
}

/** Turns planes given as n · x ≥ w into gaps, which stay true when the cloth is carried or drawn between two substeps. */
export function openPlanes(planes: usize, count: u32, position: usize): void {
  for (let plane = planes, last = planes + 32 * count; plane < last; plane += 32) {
    const gap = along(plane, position) - load<f32>(plane, PLANE_GAP);
    store<f32>(plane, gap < TOUCHING ? min<f32>(gap, 0) : gap, PLANE_GAP);
  }
}

/** Writes the greatest depth and the sum of the depths squared, were the particles to make `share` of their moves. */
export function measurePlanes(out: usize, planes: usize, count: u32, moves: usize, share: f32): void {
  let deepest: f32 = 0;
  let sum: f32 = 0;
  for (let plane = planes, last = planes + 32 * count; plane < last; plane += 32) {
    let gap = load<f32>(plane, PLANE_GAP);
    if (share > 0) gap += share * along(plane, moves);
    store<f32>(plane, gap, PLANE_TRIED);
    if (gap >= 0) continue;
    if (-gap > deepest) deepest = -gap;
    sum += gap * gap;
  }
  store<f32>(out, deepest);
  store<f32>(out, sum, 4);
}

/** Keeps the gaps last measured. A contact that was pulled on has opened a little, and so lets go. */
export function reopenPlanes(planes: usize, count: u32): void {
  for (let plane = planes, last = planes + 32 * count; plane < last; plane += 32)
    store<f32>(plane, load<f32>(plane, PLANE_TRIED), PLANE_GAP);
}
