import { findEdges } from "./edges.js";
import { findPieces } from "./pieces.js";
import { type Points, squaredGap } from "./points.js";
import { Sheet, distance } from "./sheet.js";
import { findSide } from "./sides.js";
import { type Stencil, addRow, buildStencil } from "./stencil.js";

/** A top edge goes round the body if it is this many times as long as its mean radius. A circle has 6.3, half of one 4.1. */
const ENCIRCLING = 4.6;
/** Taken off each joint's share of a band, so that a thigh which only brushes it has no hold on it. */
const FAINT = 0.15;
/** The band's weights fade out over this share of its radius. */
const FADE = 0.8;

/**
 * Gives a waistband or neckline one set of weights all the way round, so that it moves as a whole. Taken point by point
 * from the hips and thighs under it, they would stretch it by half in a crouch. The first rows of `skin` are those of
 * `points`, and `up` is in their space.
 */
export function steadyBands(skin: Stencil, points: Float32Array, triangles: Uint32Array, up: Points): Stencil {
  const sheet = new Sheet(points, triangles);
  const top = new Set(findSide(sheet, "top", up, Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1)));
  const { ends, faces } = findEdges(sheet);
  const lengths = new Float64Array(sheet.count);
  for (let e = 0; e < ends.length; e += 2)
    if (faces[e + 1] < 0 && top.has(ends[e + 1])) lengths[ends[e]] += distance(points, ends[e], ends[e + 1]);

  const bands: { weights: number[]; share: number }[] = [];
  for (const { particles } of findPieces(sheet)[0]) {
    const band = particles.filter((p) => top.has(p));
    const meanOf = (valueOf: (p: number) => number): number =>
      band.reduce((sum, p) => sum + valueOf(p), 0) / band.length;
    const centre = Float64Array.from([0, 1, 2], (k) => meanOf((p) => points[3 * p + k]));
    const radius = Math.sqrt(meanOf((p) => squaredGap(points, p, centre, 0)));
    if (!(band.length * meanOf((p) => lengths[p]) > ENCIRCLING * radius)) continue;
    const sums: number[] = [];
    for (const p of band)
      addRow(skin, p, (joint, weight) => (sums[joint] = (sums[joint] ?? 0) + weight), 1 / band.length);
    const faint = Math.min(FAINT, sums.reduce((most, sum) => Math.max(most, sum)) / 2);
    const total = sums.reduce((all, sum) => all + Math.max(0, sum - faint), 0);
    const weights = sums.map((sum) => (sum - faint) / total);
    for (const p of particles) {
      const gap = Math.sqrt(band.reduce((least, q) => Math.min(least, squaredGap(points, p, points, q)), Infinity));
      if (gap < FADE * radius) bands[p] = { weights, share: 1 - gap / (FADE * radius) };
    }
  }
  return buildStencil(skin.start.length - 1, (row, add) => {
    const { weights = [], share = 0 } = bands[row] ?? {};
    addRow(skin, row, add, 1 - share);
    weights.forEach((weight, joint) => add(joint, share * weight));
  });
}
