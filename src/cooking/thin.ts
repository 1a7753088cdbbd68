import { findEdges } from "./edges.js";
import { nearestAmong } from "./nearest.js";
import { findPieces, groupItems, isSlab } from "./pieces.js";
import {
  addScaled,
  dot,
  faceCentres,
  faceNormals,
  norm,
  normalizeAll,
  trianglesWhere,
  vertexNormals,
} from "./points.js";
import { type Sheet, distance } from "./sheet.js";

type Shape = Pick<Sheet, "rest" | "triangles">;

/**
 * Replaces each solidified piece with its larger face, moved to the middle of its thickness. The particles of the other
 * face and of the rim are left unused. Returns undefined if no piece is solidified.
 */
export function thin(shape: Shape, isJoined: (particle: number) => boolean): Shape | undefined {
  const { rest, triangles } = shape;
  const [pieces, pieceOf] = findPieces(shape);
  // A sheet that is folded double, or a flattened tube, is thin too, but has a long border that is joined to nothing.
  const { ends, faces } = findEdges({ triangles, count: rest.length / 3 });
  const allowance = new Map(pieces.map((piece) => [piece, isSlab(piece) ? 2 * Math.sqrt(piece.area) : -1]));
  for (let i = 0; i < ends.length; i += 2) {
    const piece = pieceOf[ends[i]];
    if (faces[i + 1] < 0 && !isJoined(ends[i]))
      allowance.set(piece, allowance.get(piece)! - distance(rest, ends[i], ends[i + 1]));
  }
  const normals = faceNormals(rest, triangles);
  const areas = new Float64Array(triangles.length / 3).map((_, t) => norm(normals, t));
  normalizeAll(normals);
  const centres = faceCentres(rest, triangles);
  const nearest = nearestAmong(centres);

  // A face's triangles have one close behind them that faces the other way. The rim's have none: NaN.
  const behind = (t: number, other: number): number => dot(normals, t, centres, t) - dot(normals, t, centres, other);
  const thickness = areas.map((area, t) => {
    const piece = pieceOf[triangles[3 * t]];
    if (allowance.get(piece)! < 0) return NaN;
    const most = 6 * Math.abs(piece.depth) + 0.05 * Math.sqrt(area);
    const back = nearest(
      centres,
      t,
      most + 2 * Math.sqrt(area),
      (other) =>
        dot(normals, t, normals, other) < -0.7 &&
        Math.abs(behind(t, other)) < most &&
        pieceOf[triangles[3 * other]] === piece,
    );
    return back < 0 ? NaN : behind(t, back);
  });
  const links = new Uint32Array(faces).filter((_, i) => {
    const a = faces[i & ~1];
    const b = faces[i | 1];
    return b >= 0 && !isNaN(thickness[a] + thickness[b]) && dot(normals, a, normals, b) > 0.3;
  });
  const faceOf = groupItems(areas.length, links, 2);
  const faceAreas = new Float64Array(areas.length);
  faceOf.forEach((face, t) => (faceAreas[face] += areas[t]));
  const fronts = new Map<unknown, number>();
  faceAreas.forEach((area, face) => {
    const piece = pieceOf[triangles[3 * face]];
    const isFace = !isNaN(thickness[face]) && area > 0.3 * piece.area && area < 0.7 * piece.area;
    if (isFace && !(faceAreas[fronts.get(piece)!] >= area)) fronts.set(piece, face);
  });
  if (fronts.size === 0) return undefined;

  const frontOf = (t: number): number | undefined => fronts.get(pieceOf[triangles[3 * t]]);
  const kept = trianglesWhere(triangles, (t) => (frontOf(t) ?? faceOf[t]) === faceOf[t]);
  const sums = new Float64Array(rest.length / 3);
  const weights = sums.slice();
  triangles.forEach((p, corner) => {
    const t = Math.floor(corner / 3);
    if (frontOf(t) !== faceOf[t]) return;
    sums[p] += areas[t] * thickness[t];
    weights[p] += areas[t];
  });
  const outward = vertexNormals(rest, kept);
  const middle = rest.slice();
  sums.forEach((sum, p) => addScaled(middle, p, outward, p, sum && -sum / (2 * weights[p])));
  return { rest: middle, triangles: kept };
}
