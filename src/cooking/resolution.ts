// When a mesh is too coarse to bend as cloth does.
import { incidence } from "../linalg/incidence.js";
import { findPieces } from "./pieces.js";
import { dot, indicesWhere, norm } from "./points.js";
import { distance, triangleArea } from "./sheet.js";
import type { Welded } from "./weld.js";

/** A mesh with fewer particles than this is refined, to at least twice as many. */
const COARSE = 128;
/** So is one with fewer of its typical edges than this across it, until it has twice as many, or `MOST` particles. */
const FEWEST_EDGES = 5;
const MOST = 1200;
/** A grid of a few rows whose cells are longer than this many widths was modelled for its look, not to be simulated. */
const LONGEST_CELL = 4;
/** The numbers of triangles that meet at the vertices of a grid, however its diagonals run. */
const GRID_TRIANGLES = [2, 3, 4, 6, 8];

/** Whether nearly every particle has the triangles that it would in a grid. */
export function isGrid(welded: Welded): boolean {
  const count = welded.vertexOf.length;
  const { start } = incidence(welded.triangles, count);
  const odd = indicesWhere(count, (p) => !GRID_TRIANGLES.includes(start[p + 1] - start[p])).length;
  return odd <= 4 + 0.01 * count;
}

function areaOf({ rest, triangles }: Welded): number {
  let area = 0;
  for (let t = 0; t < triangles.length; t += 3)
    area += triangleArea(rest, triangles[t], triangles[t + 1], triangles[t + 2]);
  return area;
}

/** The mean, by area, of each triangle's second longest edge: the long side of a quad. */
export function typicalEdge(welded: Welded): number {
  const { rest, triangles } = welded;
  let sum = 0;
  for (let t = 0; t < triangles.length; t += 3) {
    const ab = distance(rest, triangles[t], triangles[t + 1]);
    const bc = distance(rest, triangles[t + 1], triangles[t + 2]);
    const ca = distance(rest, triangles[t + 2], triangles[t]);
    const middle = Math.max(Math.min(ab, bc), Math.min(Math.max(ab, bc), ca));
    sum += middle * triangleArea(rest, triangles[t], triangles[t + 1], triangles[t + 2]);
  }
  return sum / areaOf(welded);
}

/** Whether the surface turns only between its triangles, and not within them. */
export function isFlatShaded(normals: Float32Array, indices: Uint32Array): boolean {
  const differ = (a: number, b: number): boolean =>
    Math.abs(dot(normals, indices[a], normals, indices[b])) <
    0.9995 * norm(normals, indices[a]) * norm(normals, indices[b]);
  let [rounded, turned] = [0, 0];
  for (let t = 0; t < indices.length; t += 3) {
    rounded += Number(differ(t, t + 1) || differ(t, t + 2));
    turned += Number(differ(t, 0));
  }
  return turned > 0 && 10 * rounded < turned;
}

function isPlane(welded: Welded): boolean {
  return findPieces(welded)[0].every(({ facing }) => norm(facing) > 0.999);
}

/** Returns the test of whether a mesh, as authored or as refined so far, is to be refined. */
export function chooseResolution(
  {
    simulated,
    worn,
    isFlatShaded,
    freedom,
  }: { simulated: unknown; worn: boolean; isFlatShaded: boolean; freedom?: unknown },
  authored: Welded,
): (welded: Welded) => boolean {
  if (typeof simulated === "number") return ({ vertexOf }) => vertexOf.length < simulated / 2;
  const count = authored.vertexOf.length;
  if (simulated !== "auto" || count >= MOST) return () => false;
  const area = areaOf(authored);
  const edge = typicalEdge(authored);
  const edgesAcross = (welded: Welded): number => Math.sqrt(area) / typicalEdge(welded);
  // A grid of n by n has 2 (n − 1)² triangles: over 1.5 a vertex from 8 by 8 up, and never with four rows or fewer.
  const hasManyRows = authored.triangles.length / 3 > 1.5 * count;
  const isEven = hasManyRows || edge * edge < (LONGEST_CELL * 6 * area) / authored.triangles.length;
  // Whoever generated a grid chose its size. A small one that is curved or worn came from a modeller.
  const isPlainGrid = isGrid(authored) && isEven && (count >= 64 ? !isFlatShaded : !worn && isPlane(authored));
  if (isPlainGrid || (count >= COARSE && edgesAcross(authored) >= FEWEST_EDGES)) return () => false;
  // The loose part of an outfit is seldom all of a garment.
  if (freedom) return ({ vertexOf }) => vertexOf.length < COARSE;
  return (welded) => {
    const { length } = welded.vertexOf;
    return length < 2 * COARSE || (length < MOST && edgesAcross(welded) < 2 * FEWEST_EDGES);
  };
}
