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
export class WeldedFigure {
  readonly count: number;
  readonly points: Float32Array;
  readonly joints: Float32Array;
  triangles: Uint32Array;
  /** The point of each of the figure's vertices, or −1. */
  readonly pointOf: Int32Array;
  /** As in `Figure`, for each point. `meshOf` is −1 on a seam between two meshes. */
  readonly jointOf: Int32Array;
  readonly meshOf: Int32Array;
  /** For each point, the first point of its connected piece, and the area around it. */
  readonly pieceOf: Uint32Array;
  readonly areas: Float32Array;
  /** The triangles' unit normals, as they were wound. */
  normals: Float64Array;
  /** By each piece's first point. */
  private readonly pieceAreas: Float32Array;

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
    this.triangles = all;
    this.normals = normals;
  }

  /** Whether a point's piece is too small to be cloth or to hold any. Buckles and studs have most of an outfit's triangles. */
  isSmall(point: number): boolean {
    return this.pieceAreas[this.pieceOf[point]] < LEAST_AREA;
  }

  y(point: number): number {
    return this.points[3 * point + 1];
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
