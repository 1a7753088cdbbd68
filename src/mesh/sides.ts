import { type Edges, findEdges } from "./edges.js";
import { type Piece, findPieces, groupItems } from "./pieces.js";
import { type Points, addScaled, dot, faceNormals, indicesWhere, normalizeAll } from "./points.js";
import { type Sheet, distance } from "./sheet.js";

export type Side = "top" | "bottom" | "left" | "right";

/** A border edge is on a side if it faces within 47° of it, measured in the surface. */
const FACING = 0.68;

/**
 * The particles along one side of each piece. `up` is a unit vector in the frame of the sheet's rest shape, and `axes`
 * holds the mesh's own x, y and z in that frame.
 */
export function findSide(sheet: Sheet, side: Side, up: Points, axes: Points): Uint32Array {
  const { rest, triangles, count } = sheet;
  const [pieces, pieceOf] = findPieces(sheet);
  const edges = findEdges(sheet);
  const normals = normalizeAll(faceNormals(rest, triangles));
  /** Each particle's place along its piece's direction, from 0 to 1. */
  const heights = new Float64Array(count);
  const directions = new Map<Piece, Points>();
  for (const piece of pieces) {
    const direction = directionOf(rest, piece, side, up, axes);
    const [low, size] = span(rest, piece, direction);
    for (const p of piece.particles) heights[p] = (dot(rest, p, direction, 0) - low) / size;
    directions.set(piece, direction);
  }
  const directionAt = (p: number): Points => directions.get(pieceOf[p])!;
  const chosen = chooseBorder(rest, edges, normals, heights, directionAt);

  // A piece with no border there, such as a skirt with a closed waist, is held by its cap, or else by its highest points.
  const unheld = new Set(pieces.filter(({ particles }) => !particles.some((p) => chosen[p])));
  const isCap = (corner: number): boolean =>
    [0, 1, 2].every((k) => heights[triangles[corner - (corner % 3) + k]] > 0.85) &&
    Math.abs(dot(normals, Math.floor(corner / 3), directionAt(triangles[corner]), 0)) > 0.9;
  if (unheld.size > 0) {
    triangles.forEach((p, corner) => {
      if (unheld.has(pieceOf[p]) && (heights[p] > 0.99 || isCap(corner))) chosen[p] = 1;
    });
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

/** Top is up, unless the piece lies flat: then it is the mesh's own y, or z. Right is its own x, or z, across that. */
function directionOf(rest: Points, piece: Piece, side: Side, up: Points, axes: Points): number[] {
  const axisAcross = (other: Points, order: number[]): number[] => {
    const choices = order.map((axis) => {
      const direction = [0, 0, 0];
      addScaled(direction, 0, axes, axis, 1);
      addScaled(direction, 0, other, 0, -dot(axes, axis, other, 0));
      return direction;
    });
    const sizes = choices.map(
      (direction) => span(rest, piece, direction)[1] * Math.sqrt(dot(direction, 0, direction, 0)),
    );
    const isFirst = (direction: number[], i: number): boolean =>
      dot(direction, 0, direction, 0) > 0.45 &&
      sizes[i] > 0.3 * Math.max(...sizes) * Number(Math.abs(dot(direction, 0, piece.facing, 0)) > 0.2);
    return normalizeAll(choices.find(isFirst) ?? choices[sizes.indexOf(Math.max(...sizes))]);
  };
  const top = Math.abs(dot(piece.facing, 0, up, 0)) > 0.93 ? axisAcross(up, [1, 2, 0]) : Array.from(up);
  const direction = side === "top" || side === "bottom" ? top : axisAcross(top, [0, 2, 1]);
  return side === "top" || side === "right" ? direction : direction.map((value) => -value);
}

/** 1 for the particles of the highest stretch of border that faces the direction. */
function chooseBorder(
  rest: Points,
  { count, ends, faces, wings }: Edges,
  normals: Points,
  heights: Float64Array,
  directionAt: (particle: number) => Points,
): Uint8Array {
  const border = [...indicesWhere(count, (e) => faces[2 * e + 1] < 0)];
  const chosen = new Uint8Array(heights.length);
  /** Splits edges into connected runs. */
  const runsOf = (some: number[]): number[][] => {
    const roots = groupItems(heights.length, (join) => some.forEach((e) => join(ends[2 * e], ends[2 * e + 1])));
    const runs: number[][] = [];
    for (const e of some) (runs[roots[ends[2 * e]]] ??= []).push(e);
    return Object.values(runs);
  };
  const reaches = (run: number[], height: number): boolean =>
    run.some((e) => Math.max(heights[ends[2 * e]], heights[ends[2 * e + 1]]) > height);
  const staysAbove = (run: number[], height: number): boolean =>
    run.every((e) => Math.min(heights[ends[2 * e]], heights[ends[2 * e + 1]]) > height);
  const facesSide = (e: number): boolean => {
    const [a, b, wing] = [ends[2 * e], ends[2 * e + 1], wings[2 * e]];
    const direction = directionAt(a);
    const along = [0, 1, 2].map((k) => (rest[3 * b + k] - rest[3 * a + k]) / distance(rest, a, b));
    const outward = [0, 1, 2].map((k) => rest[3 * a + k] - rest[3 * wing + k]);
    addScaled(outward, 0, along, 0, -dot(outward, 0, along, 0));
    const tilt = dot(normals, faces[2 * e], direction, 0);
    return dot(normalizeAll(outward), 0, direction, 0) > FACING * Math.sqrt(Math.max(1 - tilt * tilt, 0.04));
  };
  const take = (run: number[]): void => run.forEach((e) => (chosen[ends[2 * e]] = chosen[ends[2 * e + 1]] = 1));

  for (const loop of runsOf(border)) {
    // Lower openings are armholes and the like.
    if (!reaches(loop, 0.9)) continue;
    // A collar that is folded over has its border below the top, facing down.
    const isFolded = !reaches(loop, 0.999);
    const taken = new Set(
      runsOf(loop.filter((e) => facesSide(e) || (isFolded && staysAbove([e], 0.88))))
        .filter((run) => reaches(run, 0.75))
        .flat(),
    );
    take([...taken]);
    // What lies between those and stays high is a notch in the collar, or a steep part of the waist.
    for (const gap of runsOf(loop.filter((e) => !taken.has(e)))) if (staysAbove(gap, 0.6)) take(gap);
  }
  return chosen;
}
