import { incidence } from "../linalg/incidence.js";
import type { Sheet } from "./sheet.js";

export interface Edges {
  count: number;
  /** Two particles an edge, in the winding order of its first triangle. */
  ends: Uint32Array;
  /** Two triangles an edge; the second is −1 on a boundary. A non-manifold edge lists its first two. */
  faces: Int32Array;
  /** The particle across the edge in each of `faces`, or −1. */
  wings: Int32Array;
  /** For each triangle corner, the edge from it to the next corner. */
  ofCorner: Uint32Array;
}

/** The corner after this one in its triangle. */
export function nextCorner(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** Set-up asks for one sheet's edges many times, but they are too large to keep. */
let recent: { sheet: unknown; edges: Edges } | undefined;

export function forgetEdges(): void {
  recent = undefined;
}

/** The result may be shared, and must not be changed. */
export function findEdges(sheet: Pick<Sheet, "triangles" | "count">): Edges {
  if (recent?.sheet === sheet) return recent.edges;
  if (!recent) void Promise.resolve().then(forgetEdges);
  return (recent = { sheet, edges: listEdges(sheet.triangles, sheet.count) }).edges;
}

function listEdges(triangles: Uint32Array, particles: number): Edges {
  const lower = new Uint32Array(triangles.length);
  for (let i = 0; i < lower.length; i++) lower[i] = Math.min(triangles[i], triangles[nextCorner(i)]);
  const { start, items } = incidence(lower, particles);
  const ends = new Uint32Array(2 * triangles.length);
  const faces = new Int32Array(2 * triangles.length).fill(-1);
  const wings = faces.slice();
  const ofCorner = new Uint32Array(triangles.length);
  const edgeTo = new Int32Array(particles).fill(-1);
  let count = 0;
  for (let p = 0; p < particles; p++) {
    const firstEdge = count;
    for (let i = start[p]; i < start[p + 1]; i++) {
      const corner = items[i];
      const next = nextCorner(corner);
      const other = triangles[corner] + triangles[next] - p;
      if (edgeTo[other] < firstEdge) {
        ends[2 * count] = triangles[corner];
        ends[2 * count + 1] = triangles[next];
        edgeTo[other] = count++;
      }
      const edge = (ofCorner[corner] = edgeTo[other]);
      const side = faces[2 * edge] < 0 ? 2 * edge : 2 * edge + 1;
      if (faces[side] >= 0) continue;
      faces[side] = Math.floor(corner / 3);
      wings[side] = triangles[nextCorner(next)];
    }
  }
  const used = 2 * count;
  return {
    count,
    ends: ends.subarray(0, used),
    faces: faces.subarray(0, used),
    wings: wings.subarray(0, used),
    ofCorner,
  };
}
