// Measures cloth against a character's skinned surface, with no use of the product's capsules.
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";

const CELLS = 128;

/** A mesh's vertices as drawn, in world space. Cloth has no bone influencers, and is taken as it is. */
export function drawnPositions(mesh: AbstractMesh) {
  mesh.skeleton?.prepare(true);
  const local = mesh.getPositionData(mesh.numBoneInfluencers > 0, true);
  const { m } = mesh.computeWorldMatrix(true);
  const world = new Float64Array(local.length);
  for (let i = 0; i < local.length; i += 3) {
    for (let k = 0; k < 3; k++)
      world[i + k] = local[i] * m[k] + local[i + 1] * m[4 + k] + local[i + 2] * m[8 + k] + m[12 + k];
  }
  return world;
}

/** For rays along axis `w`: how many of the two from a point leave more surface than they enter. */
function rayCounter(points: Float64Array, w: number, low: number[], high: number[]) {
  const [u, v] = [(w + 1) % 3, (w + 2) % 3];
  const cellOf = (value, k) => Math.floor((CELLS * (value - low[k])) / (1.0001 * (high[k] - low[k])));
  // Triangles are sorted into strips along `v`.
  const strips = Array.from({ length: CELLS }, () => []);
  for (let t = 0; t < points.length; t += 9) {
    const last = cellOf(Math.max(points[t + u], points[t + 3 + u], points[t + 6 + u]), u);
    for (let i = cellOf(Math.min(points[t + u], points[t + 3 + u], points[t + 6 + u]), u); i <= last; i++)
      strips[i].push(t);
  }
  return (p: number[]) => {
    if (p[u] < low[u] || p[u] > high[u] || p[v] < low[v] || p[v] > high[v]) return 0;
    const side = (a, b) =>
      (points[a + u] - p[u]) * (points[b + v] - p[v]) - (points[a + v] - p[v]) * (points[b + u] - p[u]);
    let [ahead, behind] = [0, 0];
    for (const t of strips[cellOf(p[u], u)]) {
      if (p[v] < points[t + v] === p[v] < points[t + 3 + v] && p[v] < points[t + v] === p[v] < points[t + 6 + v])
        continue;
      const a = side(t + 3, t + 6);
      const b = side(t + 6, t);
      const c = side(t, t + 3);
      if (a * b <= 0 || a * c <= 0) continue;
      if ((a * points[t + w] + b * points[t + 3 + w] + c * points[t + 6 + w]) / (a + b + c) > p[w])
        ahead += Math.sign(a);
      else behind += Math.sign(a);
    }
    return Number(ahead !== 0) + Number(behind !== 0);
  };
}

/**
 * A test of whether a point is more than `depth` inside the meshes as they are now. Bodies are open and overlap
 * themselves, so six rays vote; the point and its six neighbours at that distance along the axes must all be inside.
 */
export function deepInside(meshes: AbstractMesh[], depth: number) {
  const lists = meshes.map((mesh) =>
    mesh.getIndices()?.length ? mesh.getIndices() : Array.from({ length: mesh.getTotalVertices() }, (_, v) => v),
  );
  const corners = new Float64Array(lists.reduce((sum, list) => sum + 3 * list.length, 0));
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  let at = 0;
  meshes.forEach((mesh, m) => {
    const points = drawnPositions(mesh);
    for (let i = 0; i < points.length; i++) {
      low[i % 3] = Math.min(low[i % 3], points[i]);
      high[i % 3] = Math.max(high[i % 3], points[i]);
    }
    for (let i = 0; i < lists[m].length; i++) for (let k = 0; k < 3; k++) corners[at++] = points[3 * lists[m][i] + k];
  });
  const counters = [0, 1, 2].map((axis) => rayCounter(corners, axis, low, high));
  const inside = (p) => {
    let against = 0;
    return counters.every((count) => (against += 2 - count(p)) <= 1);
  };
  const moved = (p, axis, by) => p.map((value, k) => (k === axis ? value + by : value));
  return (p: number[]) =>
    inside(p) && [0, 1, 2].every((axis) => inside(moved(p, axis, depth)) && inside(moved(p, axis, -depth)));
}
