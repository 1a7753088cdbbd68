import { findEdges } from "./edges.js";
import { countTo, dot, faceCentres, faceNormals, norm, squaredGap, vector } from "./points.js";
import { type Sheet, distance } from "./sheet.js";

/** A connected part of a mesh. */
export interface Piece {
  area: number;
  /** The mean of its unit normals, by area: of length 1 if it is flat, and 0 if it is closed or a tube. */
  facing: Float64Array;
  /** The volume about its centre, signed by the winding, over its area: half a slab's thickness, a third of a tube's radius. */
  depth: number;
  centre: Float64Array;
  particles: number[];
}

/** Labels `count` items so that each `size` that follow one another in `links` share a label: their group's least item. */
export function groupItems(count: number, links: Uint32Array, size: number): Uint32Array {
  const roots = countTo(count);
  for (let i = 0; i < links.length; i++) {
    let a = links[i];
    let b = links[i - (i % size)];
    while (roots[a] !== a) a = roots[a] = roots[roots[a]];
    while (roots[b] !== b) b = roots[b] = roots[roots[b]];
    roots[Math.max(a, b)] = Math.min(a, b);
  }
  for (let i = 0; i < count; i++) roots[i] = roots[roots[i]];
  return roots;
}

/** The pieces, and the piece of each particle. */
export function findPieces({ rest, triangles }: Pick<Sheet, "rest" | "triangles">): [Piece[], Piece[]] {
  const roots = groupItems(rest.length / 3, triangles, 3);
  const pieces: Piece[] = [];
  const pieceOf: Piece[] = [];
  for (let p = 0; p < roots.length; p++) {
    if (roots[p] === p) pieces.push({ area: 0, facing: vector(), depth: 0, centre: vector(), particles: [] });
    (pieceOf[p] = roots[p] === p ? pieces[pieces.length - 1] : pieceOf[roots[p]]).particles.push(p);
  }
  const normals = faceNormals(rest, triangles);
  const centres = faceCentres(rest, triangles);
  for (let t = 0; t < triangles.length / 3; t++) {
    const piece = pieceOf[triangles[3 * t]];
    const area = norm(normals, t);
    piece.area += area;
    piece.depth += dot(normals, t, centres, t);
    for (let k = 0; k < 3; k++) {
      piece.facing[k] += normals[3 * t + k];
      piece.centre[k] += area * centres[3 * t + k];
    }
  }
  for (const piece of pieces) {
    piece.facing = piece.facing.map((sum) => sum / piece.area);
    piece.centre = piece.centre.map((sum) => sum / piece.area);
    piece.depth = (piece.depth / piece.area - dot(piece.facing, 0, piece.centre, 0)) / 3;
  }
  return [pieces, pieceOf];
}

/** Whether a piece is a solidified sheet: it faces all ways, and holds next to no volume. */
export function isSlab({ area, facing, depth }: Piece): boolean {
  return norm(facing) < 0.15 && depth * depth < 6e-4 * area;
}

/** The diameter of a ball round a piece. */
export function extentOf(rest: Float32Array, { particles, centre }: Piece): number {
  return 2 * Math.sqrt(particles.reduce((most, p) => Math.max(most, squaredGap(rest, p, centre, 0)), 0));
}

/** The closed pieces that are rods or lumps, such as a sail's yard. None, unless there is a sheet for them to go with. */
export function findSolids(
  { rest, triangles }: Pick<Sheet, "rest" | "triangles">,
  pieces: Piece[],
  pieceOf: Piece[],
): Set<Piece> {
  if (pieces.length < 2) return new Set();
  const { ends, faces } = findEdges({ triangles, count: rest.length / 3 });
  const borders = new Map(pieces.map((piece) => [piece, 0]));
  for (let i = 0; i < ends.length; i += 2) {
    const piece = pieceOf[ends[i]];
    if (faces[i + 1] < 0) borders.set(piece, borders.get(piece)! + distance(rest, ends[i], ends[i + 1]));
  }
  const solids = pieces.filter((piece) => {
    const extent = extentOf(rest, piece);
    // A round rod is 6 times as wide, unrolled flat, as it is deep, a square one 8 times, and a strap far more.
    const isRod = piece.area / (2 * extent) < 16 * Math.abs(piece.depth);
    // A pole's ends are often left open.
    return borders.get(piece)! < 0.4 * extent && (isRod || !isSlab(piece));
  });
  const areaOf = (some: Piece[]): number => some.reduce((sum, { area }) => sum + area, 0);
  return new Set(areaOf(solids) < 0.9 * areaOf(pieces) ? solids : []);
}
