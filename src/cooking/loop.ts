import { type Incidence, incidence } from "../linalg/incidence.js";
import { type Edges, findEdges, nextCorner } from "./edges.js";
import { type Sheet, cosineAt } from "./sheet.js";

/** Hears one term of a weighted sum of control points. A point may come more than once. */
export type Term = (point: number, weight: number) => void;

/** A border that turns by more than about 40° keeps its corner. This is the cosine of the angle between its edges. */
const CORNER_COSINE = -0.77;

/** Loop's weight for each neighbour of an inner vertex. */
function neighbourWeight(valence: number): number {
  // The cosine of 2π / valence by its series, because Math.cos differs between JavaScript engines.
  const angle = (2 * Math.PI) / valence;
  let cosine = 1;
  for (let k = 24; k > 0; k -= 2) cosine = 1 - (cosine * angle * angle) / (k * (k - 1));
  const eigenvalue = 3 / 8 + cosine / 4;
  return (5 / 8 - eigenvalue * eigenvalue) / valence;
}

/**
 * The masks of Loop subdivision (Thomaszewski et al., figures 3 and 4). An edge that does not have exactly two
 * triangles is a border, and follows a cubic B-spline. So sheets that meet along a seam are hinged there.
 */
export class LoopMasks {
  readonly edges: Edges;
  private readonly triangleCounts: Uint32Array;
  private readonly spokes: Incidence;

  constructor(readonly sheet: Sheet) {
    this.edges = findEdges(sheet);
    this.spokes = incidence(this.edges.ends, sheet.count);
    this.triangleCounts = new Uint32Array(this.edges.count);
    for (const edge of this.edges.ofCorner) this.triangleCounts[edge]++;
  }

  isBorder(edge: number): boolean {
    return this.triangleCounts[edge] !== 2;
  }

  isInner(vertex: number): boolean {
    const { start, items } = this.spokes;
    return !items.subarray(start[vertex], start[vertex + 1]).some((end) => this.isBorder(end >> 1));
  }

  valence(vertex: number): number {
    return this.spokes.start[vertex + 1] - this.spokes.start[vertex];
  }

  /** The other edge at `vertex` of the triangle that lies across the inner `edge` from `triangle`. */
  edgeBeyond(edge: number, triangle: number, vertex: number): number {
    const { faces, ofCorner } = this.edges;
    let corner = 3 * (faces[2 * edge] === triangle ? faces[2 * edge + 1] : faces[2 * edge]);
    while (this.sheet.triangles[corner] !== vertex) corner++;
    return ofCorner[corner] === edge ? ofCorner[nextCorner(nextCorner(corner))] : ofCorner[corner];
  }

  /** The point that one step of subdivision puts on an edge. */
  edgePoint(edge: number, term: Term): void {
    const { ends, wings } = this.edges;
    const border = this.isBorder(edge);
    for (let side = 2 * edge; side < 2 * edge + 2; side++) {
      term(ends[side], border ? 1 / 2 : 3 / 8);
      if (!border) term(wings[side], 1 / 8);
    }
  }

  /** Where one step of subdivision moves a vertex. */
  vertexPoint(vertex: number, term: Term): void {
    this.average(vertex, neighbourWeight(this.valence(vertex)), 1 / 8, term);
  }

  /** Where a vertex ends up on the limit surface. Its own term comes first, and no point comes twice. */
  limitPoint(vertex: number, term: Term): void {
    const valence = this.valence(vertex);
    this.average(vertex, 1 / (valence + 3 / (8 * neighbourWeight(valence))), 1 / 6, term);
  }

  private average(vertex: number, innerWeight: number, borderWeight: number, term: Term): void {
    const { start, items } = this.spokes;
    const ring: number[] = [];
    const border: number[] = [];
    for (let i = start[vertex]; i < start[vertex + 1]; i++) {
      (this.isBorder(items[i] >> 1) ? border : ring).push(this.edges.ends[items[i] ^ 1]);
    }
    const smooth =
      border.length === 2 && ring.length > 0 && cosineAt(this.sheet.rest, border[0], vertex, border[1]) < CORNER_COSINE;
    const neighbours = border.length === 0 ? ring : smooth ? border : [];
    const weight = border.length === 0 ? innerWeight : borderWeight;
    term(vertex, 1 - weight * neighbours.length);
    for (const neighbour of neighbours) term(neighbour, weight);
  }
}
