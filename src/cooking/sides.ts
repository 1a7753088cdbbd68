import { findEdges } from "./edges.js";
import { type Piece, findPieces, groupItems } from "./pieces.js";
import {
  type Points,
  addScaled,
  dot,
  faceNormals,
  indicesWhere,
  norm,
  normalizeAll,
  squaredGap,
  vector,
} from "./points.js";
import type { Sheet } from "./sheet.js";

export type Side = "top" | "bottom" | "left" | "right";

/** An edge of the border, and its triangle's index and third corner. */
type BorderEdge = [a: number, b: number, face: number, wing: number];
type Run = BorderEdge[];

/** A border edge is on a side if it faces within 47° of it, measured in the surface. */
const FACING = 0.68;

/**
 * The particles along one side of each piece. `up` is a unit vector in the frame of the sheet's rest shape, and `axes`
 * holds the mesh's own x, y and z in that frame.
 */
export function findSide(sheet: Sheet, side: Side, up: Points, axes: Points): Uint32Array {
  const { rest, triangles, count } = sheet;
  const [pieces, pieceOf] = findPieces(sheet);
  const { ends, faces, wings } = findEdges(sheet);
  const normals = normalizeAll(faceNormals(rest, triangles));
  const borders = new Map(pieces.map((piece) => [piece, [] as Run]));
  for (let i = 0; i < ends.length; i += 2) {
    if (faces[i + 1] < 0) borders.get(pieceOf[ends[i]])!.push([ends[i], ends[i + 1], faces[i], wings[i]]);
  }
  const chosen = new Uint8Array(count);
  /** Each particle's place along its piece's direction, from 0 to 1. */
  const heights = new Float64Array(count);
  const borderless = new Map<Piece, Points>();

  for (const [piece, border] of borders) {
    const liesFlat = Math.abs(dot(piece.facing, 0, up, 0)) > 0.93;
    const top = liesFlat ? axisAcross(rest, piece, axes, up, [1, 2, 0]) : new Float64Array(up);
    const isVertical = side === "top" || side === "bottom";
    const sign = side === "top" || side === "right" ? 1 : -1;
    const direction = (isVertical ? top : axisAcross(rest, piece, axes, top, [0, 2, 1])).map((value) => sign * value);
    const [low, size] = span(rest, piece, direction);
    for (const p of piece.particles) heights[p] = (dot(rest, p, direction, 0) - low) / size;

    const loops = runsOf(border);
    const ring = liesFlat && isVertical ? asRing(rest, piece, loops) : undefined;
    const faceSide = (edge: BorderEdge): boolean => isFacing(rest, normals, edge, direction);
    const edges = ring?.[sign > 0 ? 0 : 1] ?? loops.flatMap((loop) => highestStretch(loop, heights, faceSide));
    for (const [a, b] of edges) chosen[a] = chosen[b] = 1;
    if (edges.length === 0) borderless.set(piece, direction);
  }

  // A piece with no border there, such as a skirt with a closed waist, is held by its cap, or else by its highest points.
  for (let t = 0; borderless.size > 0 && t < triangles.length / 3; t++) {
    const direction = borderless.get(pieceOf[triangles[3 * t]]);
    if (!direction) continue;
    const corners = triangles.subarray(3 * t, 3 * t + 3);
    const isCap = corners.every((p) => heights[p] > 0.85) && Math.abs(dot(normals, t, direction, 0)) > 0.9;
    for (const p of corners) if (isCap || heights[p] > 0.99) chosen[p] = 1;
  }
  return indicesWhere(count, (p) => chosen[p]);
}

function span(rest: Points, { particles }: Piece, direction: Points): [low: number, size: number] {
  let low = Infinity;
  let high = -low;
  for (const p of particles) {
    low = Math.min(low, dot(rest, p, direction, 0));
    high = Math.max(high, dot(rest, p, direction, 0));
  }
  return [low, high - low];
}

/** The first of the mesh's own axes that lies across `other` and along the piece, made square to `other`. */
function axisAcross(rest: Points, piece: Piece, axes: Points, other: Points, order: number[]): Float64Array {
  const choices = order.map((axis) => vector((k) => axes[3 * axis + k] - other[k] * dot(axes, axis, other, 0)));
  const sizes = choices.map((direction) => span(rest, piece, direction)[1] * norm(direction));
  const longest = Math.max(...sizes);
  const isAlong = (direction: Points, i: number): boolean =>
    norm(direction) > 0.67 && (sizes[i] > 0.3 * longest || Math.abs(dot(direction, 0, piece.facing, 0)) < 0.2);
  return normalizeAll(choices.find(isAlong) ?? choices[sizes.indexOf(longest)]);
}

/** Splits edges into connected runs. */
function runsOf(edges: Run): Run[] {
  const edgeAt = new Map<number, number>();
  const links = edges.flatMap(([a, b], i) => [a, b].flatMap((p) => [i, edgeAt.get(p) ?? edgeAt.set(p, i).get(p)!]));
  const roots = groupItems(edges.length, new Uint32Array(links), 2);
  const runs: Run[] = [];
  edges.forEach((edge, i) => (runs[roots[i]] ??= []).push(edge));
  return Object.values(runs);
}

/** The waist and the hem of a piece with one hole, in its middle: a circle skirt or a poncho that is laid out flat. */
function asRing(rest: Points, { centre, area }: Piece, loops: Run[]): Run[] | undefined {
  if (loops.length !== 2) return undefined;
  const reach = (loop: Run): number => loop.reduce((most, [p]) => Math.max(most, squaredGap(rest, p, centre, 0)), 0);
  const [waist, hem] = loops.sort((a, b) => reach(a) - reach(b));
  const middle = vector();
  for (const [p] of waist) addScaled(middle, 0, rest, p, 1 / waist.length);
  return squaredGap(middle, 0, centre, 0) < 0.02 * area ? [waist, hem] : undefined;
}

function isFacing(rest: Points, normals: Points, [a, b, face, wing]: BorderEdge, direction: Points): boolean {
  const [along, outward] = [b, wing].map((p) => vector((k) => rest[3 * a + k] - rest[3 * p + k]));
  addScaled(outward, 0, normalizeAll(along), 0, -dot(outward, 0, along, 0));
  const tilt = dot(normals, face, direction, 0);
  return dot(normalizeAll(outward), 0, direction, 0) > FACING * Math.sqrt(Math.max(1 - tilt * tilt, 0.04));
}

/** The part of a loop that is at the top of its piece and faces that way. A lower loop, such as an armhole, has none. */
function highestStretch(loop: Run, heights: Float64Array, facesSide: (edge: BorderEdge) => boolean): Run {
  const reaches = (run: Run, height: number): boolean =>
    run.some(([a, b]) => Math.max(heights[a], heights[b]) > height);
  const staysAbove = (run: Run, height: number): boolean =>
    run.every(([a, b]) => Math.min(heights[a], heights[b]) > height);
  if (!reaches(loop, 0.9)) return [];
  // A collar that is folded over has its border below the top, facing down.
  const isFolded = !reaches(loop, 0.999);
  const facing = loop.filter((edge) => facesSide(edge) || (isFolded && staysAbove([edge], 0.88)));
  const taken = new Set(
    runsOf(facing)
      .filter((run) => reaches(run, 0.75))
      .flat(),
  );
  // What lies between those and stays high is a notch in the collar, or a steep part of the waist.
  const gaps = runsOf(loop.filter((edge) => !taken.has(edge))).filter((gap) => staysAbove(gap, 0.6));
  return [...taken, ...gaps.flat()];
}
