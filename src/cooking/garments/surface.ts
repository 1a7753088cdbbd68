import { type Incidence, incidence } from "../../linalg/incidence.js";
import { type Edges, findEdges } from "../edges.js";
import { type Anatomy, findAnatomy } from "./anatomy.js";
import { type Figure, WeldedFigure } from "./figure.js";
import { findFittedPieces } from "./fitted.js";

/** The triangles of a figure that may be cloth, and how they join. Small and fitted pieces, head and hands are dropped. */
export class FigureSurface extends WeldedFigure {
  readonly anatomy: Anatomy;
  /** As from `findFittedPieces`. */
  readonly isFitted: Uint8Array;
  readonly girths: Float64Array;
  readonly edges: Edges;
  /** For each point, its places in `triangles` and in `edges.ends`. */
  readonly corners: Incidence;
  readonly spokes: Incidence;

  /** For `facesAt`: the call that last listed each triangle. */
  private readonly listed: Uint32Array;
  private calls = 0;

  constructor(figure: Figure) {
    super(figure);
    this.anatomy = findAnatomy(this, figure.parents);
    [this.isFitted, this.girths] = findFittedPieces(this, this.anatomy);
    this.dropPieces();
    this.edges = findEdges({ triangles: this.triangles, count: this.count });
    this.corners = incidence(this.triangles, this.count);
    this.spokes = incidence(this.edges.ends, this.count);
    this.listed = new Uint32Array(this.triangles.length / 3);
  }

  /** Whether any point that an edge joins to this one passes the test. */
  someNeighbour(point: number, test: (other: number, edge: number) => unknown): boolean {
    const { start, items } = this.spokes;
    for (let i = start[point]; i < start[point + 1]; i++) {
      if (test(this.edges.ends[items[i] ^ 1], items[i] >> 1)) return true;
    }
    return false;
  }

  /** The connected groups of the points that pass the test. */
  groups(test: (point: number) => unknown): number[][] {
    const seen = new Uint8Array(this.count);
    const groups: number[][] = [];
    let group: number[] = [];
    const visit = (p: number): void => {
      if (seen[p] || !test(p)) return;
      seen[p] = 1;
      group.push(p);
    };
    for (let seed = 0; seed < this.count; seed++) {
      if (seen[seed] || !test(seed)) continue;
      visit(seed);
      for (const p of group) this.someNeighbour(p, visit);
      groups.push(group);
      group = [];
    }
    return groups;
  }

  /** The triangles that have a corner among the points. */
  facesAt(points: readonly number[]): number[] {
    const { start, items } = this.corners;
    const faces: number[] = [];
    const call = ++this.calls;
    for (const p of points) {
      for (let i = start[p]; i < start[p + 1]; i++) {
        const face = (items[i] / 3) | 0;
        if (this.listed[face] !== call) faces.push(face);
        this.listed[face] = call;
      }
    }
    return faces;
  }

  private dropPieces(): void {
    const { triangles, normals, isFitted, pieceOf } = this;
    const { extremities } = this.anatomy;
    let kept = 0;
    for (let t = 0; t < triangles.length; t += 3) {
      if (isFitted[pieceOf[triangles[t]]] || this.isSmall(triangles[t])) continue;
      if (extremities[triangles[t]] & extremities[triangles[t + 1]] & extremities[triangles[t + 2]]) continue;
      for (let i = t; i < t + 3; i++) {
        normals[kept] = normals[i];
        triangles[kept++] = triangles[i];
      }
    }
    this.triangles = triangles.subarray(0, kept);
    this.normals = normals.subarray(0, kept);
  }
}
