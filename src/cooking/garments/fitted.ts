import type { Anatomy } from "./anatomy.js";
import { LEAST_AREA, type WeldedFigure } from "./figure.js";

// Lengths are shares of the figure's height.
/** What is fitted is within this of its bone: a limb's girth, and a sleeve's ease. */
const FITTED = 0.065;
/** What a bone carries goes round it if its spread across the bone is at least this even: 1 for a tube, 0 for a sheet. */
const ROUND = 0.5;
/** Feet are flat, and below this. */
const ANKLE = 0.08;

/**
 * Finds the pieces that lie, all but a scrap, on the head or close round limbs: boots, gloves, bare arms, stockings. They are plainly
 * not cloth, and are most of many a character, so the analysis saves cutting them. Returns 1 for each such piece, by its
 * first point, and for each joint the mean radius of those on it, or 0.
 */
export function findFittedPieces(figure: WeldedFigure, anatomy: Anatomy): [Uint8Array, Float64Array] {
  const { count, jointOf, pieceOf, areas } = figure;
  const { radii, isRound } = measureLimbs(figure, anatomy);
  const isSnug = new Uint8Array(count);
  const otherAreas = new Float32Array(count);
  for (let p = 0; p < count; p++) {
    isSnug[p] = Number(radii[p] < FITTED && (isRound[jointOf[p]] || figure.y(p) < ANKLE));
    if (!isSnug[p] && !anatomy.extremities[p]) otherAreas[pieceOf[p]] += areas[p];
  }
  const isFitted = new Uint8Array(count);
  for (let p = 0; p < count; p++)
    isFitted[p] = Number(pieceOf[p] === p && otherAreas[p] < LEAST_AREA && !figure.isSmall(p));
  const girths = new Float64Array(isRound.length);
  const totals = girths.slice();
  for (let p = 0; p < count; p++) {
    if (!isFitted[pieceOf[p]] || !isSnug[p]) continue;
    girths[jointOf[p]] += areas[p] * radii[p];
    totals[jointOf[p]] += areas[p];
  }
  return [isFitted, girths.map((sum, joint) => sum / totals[joint] || 0)];
}

/** Each point's distance from the bone of its limb, or Infinity if it is on none, and which bones have their skin all round. */
function measureLimbs(
  { count, points, joints, jointOf, areas }: WeldedFigure,
  anatomy: Anatomy,
): { radii: Float32Array; isRound: boolean[] } {
  const { axes, bearsCloth, isHand } = anatomy;
  /** From each joint to its bone's end. */
  const bones = new Float64Array(joints.length).fill(NaN);
  isHand.forEach((is, joint) => is && bones.fill(0, 3 * joint, 3 * joint + 3));
  for (const { joint, from, to } of axes) {
    for (let k = 0; k < 3 && !bearsCloth[joint]; k++) bones[3 * joint + k] = to[k] - from[k];
  }
  const radii = new Float32Array(count).fill(Infinity);
  /** The second moments of each joint's skin across its bone: xx, yy, zz, xy, yz, zx. */
  const moments = new Float64Array(2 * joints.length);
  for (let p = 0; p < count; p++) {
    const at = 3 * jointOf[p];
    if (at < 0 || Number.isNaN(bones[at])) continue;
    let x = points[3 * p] - joints[at];
    let y = points[3 * p + 1] - joints[at + 1];
    let z = points[3 * p + 2] - joints[at + 2];
    const squared = bones[at] * bones[at] + bones[at + 1] * bones[at + 1] + bones[at + 2] * bones[at + 2];
    const along = (x * bones[at] + y * bones[at + 1] + z * bones[at + 2]) / (squared + 1e-12);
    const beyond = along - Math.min(1, Math.max(0, along));
    x -= along * bones[at];
    y -= along * bones[at + 1];
    z -= along * bones[at + 2];
    radii[p] = Math.sqrt(x * x + y * y + z * z + beyond * beyond * squared);
    moments[2 * at] += areas[p] * x * x;
    moments[2 * at + 1] += areas[p] * y * y;
    moments[2 * at + 2] += areas[p] * z * z;
    moments[2 * at + 3] += areas[p] * x * y;
    moments[2 * at + 4] += areas[p] * y * z;
    moments[2 * at + 5] += areas[p] * z * x;
  }
  const isRound = isHand.map((is, joint) => {
    const [xx, yy, zz, xy, yz, zx] = moments.subarray(6 * joint);
    return is || 4 * (xx * yy + yy * zz + zz * xx - xy * xy - yz * yz - zx * zx) > ROUND * (xx + yy + zz) ** 2;
  });
  return { radii, isRound };
}
