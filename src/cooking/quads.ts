import { nextCorner } from "./edges.js";
import { type Points, dot, faceNormals, normalizeAll } from "./points.js";
import { cosineAt } from "./sheet.js";

/** Two triangles are no quad if they lean further apart than this cosine, or if any corner's cosine is larger than this. */
const FLAT = 0.85;
const SKEW = 0.8;

/**
 * Pairs drawn triangles into the quads that they were cut from, squarest first. For each corner it returns −1, or, if the
 * edge from it is a diagonal, the corner from which the other triangle runs back along that edge. `ids` are equal for
 * vertices that are interchangeable, and negative for those to leave out.
 */
export function pairTriangles(points: Points, indices: Uint32Array, ids: ArrayLike<number>): Int32Array {
  const normals = normalizeAll(faceNormals(points, indices));
  const keyOf = (from: number, to: number): number => ids[indices[from]] * ids.length + ids[indices[to]];
  const cornersOf = new Map<number, number[]>();
  const candidates: [skew: number, corner: number, other: number][] = [];
  for (let corner = 0; corner < indices.length; corner++) {
    const next = nextCorner(corner);
    if (ids[indices[corner]] < 0 || ids[indices[next]] < 0) continue;
    for (const other of cornersOf.get(keyOf(next, corner)) ?? []) {
      const flatness = dot(normals, (corner / 3) | 0, normals, (other / 3) | 0);
      const quad = [corner, nextCorner(nextCorner(other)), next, nextCorner(next)].map((at) => indices[at]);
      const skews = quad.map((v, i) => Math.abs(cosineAt(points, quad[(i + 3) % 4], v, quad[(i + 1) % 4])));
      if (flatness > FLAT && Math.max(...skews) < SKEW)
        candidates.push([skews.reduce((sum, skew) => sum + skew, 1 - flatness), corner, other]);
    }
    cornersOf.set(keyOf(corner, next), [...(cornersOf.get(keyOf(corner, next)) ?? []), corner]);
  }
  const partners = new Int32Array(indices.length).fill(-1);
  const isPaired = new Uint8Array(indices.length / 3);
  for (const [, corner, other] of candidates.sort((a, b) => a[0] - b[0])) {
    if (isPaired[(corner / 3) | 0] || isPaired[(other / 3) | 0]) continue;
    isPaired[(corner / 3) | 0] = isPaired[(other / 3) | 0] = 1;
    [partners[corner], partners[other]] = [other, corner];
  }
  return partners;
}
