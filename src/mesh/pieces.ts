import { addScaled, dot, faceCentres, faceNormals, norm } from "./points.js";
import type { Sheet } from "./sheet.js";

/** A connected part of a mesh. */
export interface Piece {
  area: number;
  /** The mean of its unit normals, by area: of length 1 if it is flat, and 0 if it is closed or a tube. */
  facing: number[];
  /** The volume about its centre, signed by the winding, over its area: half a slab's thickness, a third of a tube's radius. */
  depth: number;
  centre: number[];
  particles: number[];
}

/** Labels `count` items so that the pairs given to `join` share a label: the least item of their group. */
export function groupItems(count: number, link: (join: (a: number, b: number) => void) => void): Uint32Array {
  const roots = new Uint32Array(count).map((_, i) => i);
  const find = (i: number): number => {
    while (roots[i] !== i) i = roots[i] = roots[roots[i]];
    return i;
  };
  link((a, b) => (roots[Math.max((a = find(a)), (b = find(b)))] = Math.min(a, b)));
  return roots.map(find);
}

/** The pieces, and the piece of each particle. */
export function findPieces({ rest, triangles }: Pick<Sheet, "rest" | "triangles">): [Piece[], Piece[]] {
  const roots = groupItems(rest.length / 3, (join) => triangles.forEach((p, i) => join(p, triangles[i - (i % 3)])));
  const pieces: Piece[] = [];
  const pieceOf: Piece[] = [];
  roots.forEach((root, p) => {
    if (root === p) pieces.push({ area: 0, facing: [0, 0, 0], depth: 0, centre: [0, 0, 0], particles: [] });
    (pieceOf[p] = pieceOf[root] ?? pieces[pieces.length - 1]).particles.push(p);
  });
  const normals = faceNormals(rest, triangles);
  const centres = faceCentres(rest, triangles);
  for (let t = 0; t < triangles.length / 3; t++) pieceOf[triangles[3 * t]].area += norm(normals, t);
  for (let t = 0; t < triangles.length / 3; t++) {
    const piece = pieceOf[triangles[3 * t]];
    addScaled(piece.facing, 0, normals, t, 1 / piece.area);
    addScaled(piece.centre, 0, centres, t, norm(normals, t) / piece.area);
    piece.depth += dot(normals, t, centres, t) / piece.area;
  }
  for (const piece of pieces) piece.depth = (piece.depth - dot(piece.facing, 0, piece.centre, 0)) / 3;
  return [pieces, pieceOf];
}

/** Whether a piece is a solidified sheet: it faces all ways, and holds next to no volume. */
export function isSlab({ area, facing, depth }: Piece): boolean {
  return norm(facing) < 0.15 && depth * depth < 6e-4 * area;
}
