// What a player would see wrong with a garment, from drawn triangles alone.
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";

/** Triangles in world space. */
export interface Surface {
  points: number[];
  triangles: number[];
}

interface Edge {
  a: number;
  b: number;
  length: number;
  /** The far corners of its one or two triangles. */
  wings: number[];
  /** Whether it is a triangle's longest. */
  diagonal: boolean;
  /** The angle between its two triangles at rest, in radians. */
  fold?: number;
}

export interface Topology {
  edges: Edge[];
  /** One of each set that coincide. */
  vertices: number[];
}

const AXES = [0, 1, 2];

export const quantile = (values: number[], share: number) =>
  Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

/** From point a of p to point b of q. */
const arrow = (p: number[], a: number, b: number, q = p) => [
  q[3 * b] - p[3 * a],
  q[3 * b + 1] - p[3 * a + 1],
  q[3 * b + 2] - p[3 * a + 2],
];
export const distance = (p: number[], a: number, b: number, q = p) => Math.hypot(...arrow(p, a, b, q));
const cross = (u: number[], v: number[]) => [
  u[1] * v[2] - u[2] * v[1],
  u[2] * v[0] - u[0] * v[2],
  u[0] * v[1] - u[1] * v[0],
];
const dot = (u: number[], v: number[]) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];

/** Meshes as their shaders would draw them, with Babylon's own morphing and skinning. */
export function drawnSurface(meshes: AbstractMesh[]): Surface {
  const points: number[] = [];
  const triangles: number[] = [];
  for (const mesh of meshes) {
    mesh.skeleton?.prepare(true);
    const local = mesh.getPositionData(mesh.numBoneInfluencers > 0, true)!;
    const { m } = mesh.computeWorldMatrix(true);
    for (const v of mesh.getIndices()!) triangles.push(points.length / 3 + v);
    for (let i = 0; i < local.length; i += 3)
      for (let k = 0; k < 3; k++)
        points.push(local[i] * m[k] + local[i + 1] * m[4 + k] + local[i + 2] * m[8 + k] + m[12 + k]);
  }
  return { points, triangles };
}

function foldAngle(points: number[], { a, b, wings }: Edge) {
  const along = arrow(points, a, b);
  const n = cross(along, arrow(points, a, wings[0]));
  const m = cross(arrow(points, a, wings[1]), along);
  return Math.atan2(Math.hypot(...cross(n, m)), dot(n, m));
}

/** Joins vertices that coincide, to 0.1 mm, and takes the surface's shape as its rest shape. */
export function topology({ points, triangles }: Surface): Topology {
  const first = new Map<string, number>();
  const weld = Array.from({ length: points.length / 3 }, (_, v) => {
    const key = AXES.map((k) => Math.round(points[3 * v + k] * 1e4)).join();
    if (!first.has(key)) first.set(key, v);
    return first.get(key)!;
  });
  const edges = new Map<number, Edge>();
  for (let t = 0; t < triangles.length; t += 3) {
    const corners = AXES.map((k) => weld[triangles[t + k]]);
    if (new Set(corners).size < 3) continue;
    const lengths = corners.map((a, k) => distance(points, a, corners[(k + 1) % 3]));
    corners.forEach((a, k) => {
      const b = corners[(k + 1) % 3];
      const key = Math.min(a, b) * weld.length + Math.max(a, b);
      const edge = edges.get(key) ?? { a, b, length: lengths[k], wings: [], diagonal: false };
      edge.wings.push(corners[(k + 2) % 3]);
      edge.diagonal ||= lengths[k] === Math.max(...lengths);
      edges.set(key, edge);
    });
  }
  for (const edge of edges.values()) if (edge.wings.length === 2) edge.fold = foldAngle(points, edge);
  return { edges: [...edges.values()], vertices: [...first.values()] };
}

/** The stretch of the edge at the 98th percentile. Diagonals are left out, since shear may lengthen them. */
export function stretch({ edges }: Topology, points: number[]) {
  const threads = edges.filter(({ diagonal }) => !diagonal);
  return quantile(
    threads.map(({ a, b, length }) => distance(points, a, b) / length - 1),
    0.98,
  );
}

/** The share of edges that are folded over 90° further than at rest. They are drawn as shards and dark specks. */
export function shards({ edges }: Topology, points: number[]) {
  const folded = edges.filter((edge) => edge.fold !== undefined && foldAngle(points, edge) - edge.fold > Math.PI / 2);
  return folded.length / edges.length;
}

/** Visits the hash of each cube of side `cell` that the bounds of some points reach. */
function eachCell(points: number[], corners: number[], cell: number, visit: (key: number) => void) {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (const v of corners) {
    for (let k = 0; k < 3; k++) {
      const index = Math.floor(points[3 * v + k] / cell);
      low[k] = Math.min(low[k], index);
      high[k] = Math.max(high[k], index);
    }
  }
  for (let x = low[0]; x <= high[0]; x++)
    for (let y = low[1]; y <= high[1]; y++)
      for (let z = low[2]; z <= high[2]; z++) visit(((x & 1023) << 20) | ((y & 1023) << 10) | (z & 1023));
}

/** For each edge, 1 if it passes through a triangle of the body (Möller and Trumbore). `cell` only sets the speed. */
export function crossings({ edges }: Topology, points: number[], { points: skin, triangles }: Surface, cell: number) {
  const cells = new Map<number, number[]>();
  edges.forEach(({ a, b }, i) =>
    eachCell(points, [a, b], cell, (key) => cells.get(key)?.push(i) ?? cells.set(key, [i])),
  );
  const crossed = new Uint8Array(edges.length);
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = [triangles[t], triangles[t + 1], triangles[t + 2]];
    eachCell(skin, [a, b, c], cell, (key) => {
      const near = cells.get(key);
      if (!near) return;
      const side1 = arrow(skin, a, b);
      const side2 = arrow(skin, a, c);
      const normal = cross(side1, side2);
      for (const i of near) {
        const from = arrow(skin, a, edges[i].a, points);
        const ray = arrow(points, edges[i].a, edges[i].b);
        const determinant = -dot(ray, normal);
        const along = dot(from, normal) / determinant;
        if (!(along > 0 && along < 1)) continue;
        const turn = cross(from, ray);
        const u = dot(side2, turn) / determinant;
        const v = -dot(side1, turn) / determinant;
        if (u >= 0 && v >= 0 && u + v <= 1) crossed[i] = 1;
      }
    });
  }
  return crossed;
}
