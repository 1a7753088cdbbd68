import type { Arena } from "../../kernels/heap.js";
import { type Edges, findEdges, nextCorner } from "../../cooking/edges.js";
import { type Sheet, triangleArea } from "../../cooking/sheet.js";
import { Rows, type Sum, addTerm } from "./rows.js";

/**
 * A sheet as nonconforming elements (English and Bridson, §3). Node `e` is the midpoint of edge `e`. After those comes
 * a node for each particle, which is used only to hold a pin's place. Link `c` belongs to triangle corner `c`: it joins
 * the midpoints on either side of the corner, and is half as long as the edge across from it.
 */
export interface Elements {
  edges: Edges;
  /** The area around each midpoint, in m². */
  area: Float32Array;
  /** A of eq. 3: each particle as the mean of its triangles' corners. */
  average: Rows;
  /** Each midpoint as the mean of its edge's ends. */
  interpolate: Rows;
}

export function previousCorner(corner: number): number {
  return nextCorner(nextCorner(corner));
}

/** Adds the place of a triangle's corner: the two midpoints beside it, less the one across from it. */
export function addCorner(sum: Sum, { ofCorner }: Edges, corner: number, weight: number): void {
  addTerm(sum, ofCorner[corner], weight);
  addTerm(sum, ofCorner[previousCorner(corner)], weight);
  addTerm(sum, ofCorner[nextCorner(corner)], -weight);
}

export function averageSums({ triangles, count }: Sheet, edges: Edges): Sum[] {
  const corners = new Uint32Array(count);
  for (const particle of triangles) corners[particle]++;
  const sums = Array.from({ length: count }, (): Sum => new Map());
  triangles.forEach((particle, corner) => addCorner(sums[particle], edges, corner, 1 / corners[particle]));
  return sums;
}

export function midpointSum({ ends }: Edges, edge: number): Sum {
  return new Map([ends[2 * edge], ends[2 * edge + 1]].map((particle) => [particle, 0.5]));
}

/** For `sheet.derive`. */
export function findElements(sheet: Sheet, arena: Arena): Elements {
  const { rest, triangles, spacing } = sheet;
  const edges = findEdges(sheet);
  const area = new Float32Array(edges.count);
  for (let t = 0; t < triangles.length; t += 3) {
    const third = triangleArea(rest, triangles[t], triangles[t + 1], triangles[t + 2]) / 3;
    for (let corner = t; corner < t + 3; corner++) area[edges.ofCorner[corner]] += third;
  }
  const midpoints: Sum[] = [];
  for (let e = 0; e < edges.count; e++) {
    // As for particles, a node of slivers is given some mass.
    area[e] = Math.max(area[e], 0.007 * spacing * spacing);
    midpoints.push(midpointSum(edges, e));
  }
  return {
    edges,
    area,
    average: new Rows(averageSums(sheet, edges), arena),
    interpolate: new Rows(midpoints, arena),
  };
}
