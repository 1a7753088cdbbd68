import { type Incidence, incidence } from "../../linalg/incidence.js";
import { type Edges, findEdges } from "../edges.js";
import { groupItems } from "../pieces.js";
import { faceNormals, gather } from "../points.js";
import { findFirstTwins, keepSoundTriangles } from "../weld.js";

/** All of a character's meshes as they were modelled, in one space with y up. Any unit will do. */
export interface Figure {
  positions: Float32Array;
  indices: Uint32Array;
  /** For each vertex, the joint with the largest weight, or −1. */
  jointOf: Int32Array;
  /** For each vertex, a number that is equal among meshes that can be one cloth. */
  meshOf: Int32Array;
  /** x, y, z of each joint. */
  joints: Float32Array;
  /** Each joint's parent, which comes before it, or −1. */
  parents: Int32Array;
}

/** Vertices this close, in heights, are one point. */
const WELD = 1e-5;
/** The least area of a piece of cloth, in heights squared: 16 cm by 16 cm on a person. */
export const LEAST_AREA = 0.008;

/** A figure welded into one surface, and scaled to stand from y = 0 to 1. All lengths in the analysis are in heights. */
export class FigureSurface {
  readonly count: number;
  readonly points: Float32Array;
  readonly joints: Float32Array;
  /** Without those of small pieces. */
  readonly triangles: Uint32Array;
  /** The point of each of the figure's vertices, or −1. */
  readonly pointOf: Int32Array;
  /** As in `Figure`, for each point. `meshOf` is −1 on a seam between two meshes. */
  readonly jointOf: Int32Array;
  readonly meshOf: Int32Array;
  /** For each point, the first point of its connected piece, and the area around it. */
  readonly pieceOf: Uint32Array;
  readonly areas: Float32Array;
  /** The triangles' unit normals, as they were wound. */
  readonly normals: Float64Array;
  readonly edges: Edges;
  /** For each point, its places in `triangles` and in `edges.ends`. */
  readonly corners: Incidence;
  readonly spokes: Incidence;

  /** By each piece's first point. */
  private readonly pieceAreas: Float32Array;
  /** For `facesAt`: the call that last listed each triangle. */
  private readonly listed: Uint32Array;
  private calls = 0;

  constructor(figure: Figure) {
    const [low, height] = measureHeight(figure);
    const positions = toHeights(figure.positions, low, height);
    const first = findFirstTwins(positions, WELD);
    const all = keepSoundTriangles(positions, figure.indices, first, 0);
    this.pointOf = new Int32Array(first.length).fill(-1);
    const vertexOf = numberPoints(all, first, this.pointOf);
    this.count = vertexOf.length;
    this.points = gather(positions, vertexOf, 3);
    this.joints = toHeights(figure.joints, low, height);
    this.jointOf = new Int32Array(this.count);
    this.meshOf = new Int32Array(this.count);
    this.takeLabels(figure, vertexOf);
    this.pieceOf = groupItems(this.count, all, 3);
    this.areas = new Float32Array(this.count);
    this.pieceAreas = new Float32Array(this.count);
    const normals = faceNormals(this.points, all);
    this.shareAreas(all, normals);
    const kept = this.dropSmallPieces(all, normals);
    this.triangles = all.subarray(0, kept);
    this.normals = normals.subarray(0, kept);
    this.edges = findEdges({ triangles: this.triangles, count: this.count });
    this.corners = incidence(this.triangles, this.count);
    this.spokes = incidence(this.edges.ends, this.count);
    this.listed = new Uint32Array(this.triangles.length / 3);
  }

  /** Whether a point's piece is too small to be cloth or to hold any. Buckles and studs have most of an outfit's triangles. */
  isSmall(point: number): boolean {
    return this.pieceAreas[this.pieceOf[point]] < LEAST_AREA;
  }

  y(point: number): number {
    return this.points[3 * point + 1];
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

  areaOf(points: readonly number[]): number {
    return points.reduce((sum, p) => sum + this.areas[p], 0);
  }

  private takeLabels({ jointOf, meshOf }: Figure, vertexOf: Uint32Array): void {
    for (let v = 0; v < meshOf.length; v++) {
      const p = this.pointOf[v];
      if (p < 0) continue;
      if (vertexOf[p] === v) this.jointOf[p] = jointOf[v];
      this.meshOf[p] = vertexOf[p] === v || this.meshOf[p] === meshOf[v] ? meshOf[v] : -1;
    }
  }

  /** Packs the other triangles to the front, and returns the number of their corners. */
  private dropSmallPieces(triangles: Uint32Array, normals: Float64Array): number {
    let kept = 0;
    for (let i = 0; i < triangles.length; i++) {
      if (this.isSmall(triangles[i])) continue;
      normals[kept] = normals[i];
      triangles[kept++] = triangles[i];
    }
    return kept;
  }

  /** Also makes the normals unit. */
  private shareAreas(triangles: Uint32Array, normals: Float64Array): void {
    const { areas, pieceAreas, pieceOf } = this;
    for (let t = 0; t < triangles.length; t += 3) {
      const area = Math.sqrt(
        normals[t] * normals[t] + normals[t + 1] * normals[t + 1] + normals[t + 2] * normals[t + 2],
      );
      pieceAreas[pieceOf[triangles[t]]] += area;
      for (let i = t; i < t + 3; i++) {
        areas[triangles[i]] += area / 3;
        normals[i] /= area || 1;
      }
    }
  }
}

/** The lowest y, and the height. An outfit may come without its body, so joints count. A banner on a pole does not. */
function measureHeight({ positions, jointOf, joints }: Figure): number[] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < jointOf.length + joints.length / 3; i++) {
    if (joints.length > 0 && jointOf[i] < 0) continue;
    const y = i < jointOf.length ? positions[3 * i + 1] : joints[3 * (i - jointOf.length) + 1];
    low = Math.min(low, y);
    high = Math.max(high, y);
  }
  return [low, high - low || 1];
}

function toHeights(points: Float32Array, low: number, height: number): Float32Array {
  const out = new Float32Array(points.length);
  for (let i = 0; i < out.length; i++) out[i] = (i % 3 === 1 ? points[i] - low : points[i]) / height;
  return out;
}

/** Numbers the vertices that `triangles` use, in it and in `pointOf`. Returns each point's first vertex. */
function numberPoints(triangles: Uint32Array, first: Uint32Array, pointOf: Int32Array): Uint32Array {
  const vertexOf = new Uint32Array(first.length);
  let count = 0;
  for (let i = 0; i < triangles.length; i++) pointOf[triangles[i]] = 0;
  for (let v = 0; v < first.length; v++) {
    if (first[v] !== v) pointOf[v] = pointOf[first[v]];
    else if (pointOf[v] === 0) vertexOf[(pointOf[v] = count++)] = v;
  }
  for (let i = 0; i < triangles.length; i++) triangles[i] = pointOf[triangles[i]];
  return vertexOf.subarray(0, count);
}
