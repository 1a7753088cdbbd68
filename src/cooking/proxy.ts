import { incidence } from "../linalg/incidence.js";
import { coarsen } from "./coarsen.js";
import { findEdges, nextCorner } from "./edges.js";
import { nearestAmong } from "./nearest.js";
import { type Points, dot, faceNormals, gather, squaredGap, trianglesWhere, vector } from "./points.js";
import { Sheet } from "./sheet.js";
import type { AddEntry } from "./stencil.js";
import { thin } from "./thin.js";
import { type Welded, weld } from "./weld.js";

/** The sheet that is simulated in place of a welded mesh. Its `particleOf` is −1 for vertices that lie between particles. */
export interface Proxy extends Welded {
  /** A particle beside a vertex, on the same fold of the cloth. */
  near(vertex: number): number;
}

/** The mesh's own particles. */
export function asProxy(welded: Welded, points: Points): Proxy {
  const nearest = nearestAmong(welded.rest);
  return { ...welded, near: (v) => (welded.particleOf[v] < 0 ? nearest(points, v) : welded.particleOf[v]) };
}

/** A separately modelled sheet. Each particle stands for the nearest of the `candidates` among the vertices. */
export function suppliedProxy(sheet: Welded, points: Points, candidates: Uint32Array): Proxy {
  const nearest = nearestAmong(gather(points, candidates, 3));
  const vertexOf = sheet.vertexOf.map((_, p) => candidates[nearest(sheet.rest, p)]);
  return asProxy({ ...sheet, vertexOf, particleOf: new Int32Array(points.length / 3).fill(-1) }, points);
}

/** Drops a second side that welding left, because its quads were cut along their other diagonals. */
export function oneSidedProxy(proxy: Proxy, points: Points): Proxy {
  const { rest, triangles } = proxy;
  const { ofCorner, count } = findEdges({ triangles, count: rest.length / 3 });
  const uses = new Uint8Array(count);
  for (let corner = 0; corner < ofCorner.length; corner++) uses[ofCorner[corner]]++;
  if (uses.reduce((sum, use) => sum + Number(use === 4), 0) < 0.2 * count) return proxy;
  // Of the four triangles on a quad's corners, two that do not overlap are kept: those with one diagonal.
  const crossed = new Set<number>();
  const { start, items } = incidence(ofCorner, count);
  const wingsOf = (edge: number): number[] =>
    Array.from(items.subarray(start[edge], start[edge + 1]), (corner) => triangles[nextCorner(nextCorner(corner))]);
  const keyOf = ([a, b]: number[]): number => Math.min(a, b) * rest.length + Math.max(a, b);
  const kept = trianglesWhere(triangles, (t) => {
    const corners = [3 * t, 3 * t + 1, 3 * t + 2];
    if (corners.some((corner) => crossed.has(keyOf([triangles[corner], triangles[nextCorner(corner)]])))) return false;
    for (const corner of corners) {
      const wings = wingsOf(ofCorner[corner]);
      const isDiagonal =
        wings.length === 2 && wingsOpposite(rest, triangles[corner], triangles[nextCorner(corner)], wings);
      if (isDiagonal) crossed.add(keyOf(wings));
    }
    return true;
  });
  return asProxy(narrow(proxy, weld(rest, kept)), points);
}

/** Whether two points lie on opposite sides of the edge from `a` to `b`. */
function wingsOpposite(rest: Points, a: number, b: number, [c, d]: number[]): boolean {
  const normals = faceNormals(rest, Uint32Array.of(a, b, c, a, b, d));
  return dot(normals, 0, normals, 1) < 0;
}

/** One layer of each solidified piece. `joined` is as in `Selection`. */
export function thinProxy(proxy: Proxy, points: Points, joined: Uint8Array): Proxy {
  const layer = thin(proxy, (p) => joined[proxy.vertexOf[p]] > 0);
  return layer ? asProxy(narrow(proxy, weld(layer.rest, layer.triangles)), points) : proxy;
}

/** About one particle in `stride` each way. */
export function coarseProxy(fine: Proxy, points: Points, stride: number): Proxy {
  const [triangles, seedOf] = coarsen(new Sheet(fine.rest, fine.triangles), stride);
  if (!faceNormals(fine.rest, triangles).some(Boolean)) return fine;
  const welded = weld(fine.rest, triangles);
  const coarse = asProxy(narrow(fine, welded), points);
  const near = (v: number): number => {
    const p = welded.particleOf[seedOf[fine.near(v)]];
    return p >= 0 ? p : coarse.near(v);
  };
  return { ...coarse, near };
}

/** `inner` was welded from the particles of `outer`. */
function narrow(outer: Welded, inner: Welded): Welded {
  return {
    ...inner,
    particleOf: outer.particleOf.map((p) => (p < 0 ? p : inner.particleOf[p])),
    vertexOf: inner.vertexOf.map((p) => outer.vertexOf[p]),
  };
}

/** Returns a function that gives a vertex's weights in the closest of the triangles around the particle beside it. */
export function embedder(proxy: Proxy, points: Points): (vertex: number, add: AddEntry) => void {
  const { rest, triangles, particleOf } = proxy;
  const { start, items } = incidence(triangles, rest.length / 3);
  const normals = faceNormals(rest, triangles);
  const weights = vector();
  const foot = vector();

  /** Sets `weights`, and returns the squared distance to the point that they give. */
  const project = (v: number, first: number): number => {
    let total = 0;
    for (let corner = 0; corner < 3; corner++) {
      const a = 3 * triangles[first + ((corner + 1) % 3)];
      const b = 3 * triangles[first + ((corner + 2) % 3)];
      let area = 0;
      for (let k = 0, i = 1, j = 2; k < 3; i = j, j = k++) {
        const forward = (rest[b + i] - rest[a + i]) * (points[3 * v + j] - rest[a + j]);
        area += normals[first + k] * (forward - (rest[b + j] - rest[a + j]) * (points[3 * v + i] - rest[a + i]));
      }
      total += weights[corner] = Math.max(area, 0);
    }
    for (let k = 0; k < 3; k++) {
      foot[k] = 0;
      for (let corner = 0; corner < 3; corner++)
        foot[k] += (weights[corner] * rest[3 * triangles[first + corner] + k]) / total;
    }
    return squaredGap(foot, 0, points, v);
  };

  return (v, add) => {
    if (particleOf[v] >= 0) return add(particleOf[v], 1);
    const p = proxy.near(v);
    let best = -1;
    let least = squaredGap(rest, p, points, v);
    for (let i = start[p]; i < start[p + 1]; i++) {
      const first = items[i] - (items[i] % 3);
      const gap = project(v, first);
      if (!(gap < least)) continue;
      least = gap;
      best = first;
    }
    if (best < 0) return add(p, 1);
    project(v, best);
    const total = weights[0] + weights[1] + weights[2];
    for (let corner = 0; corner < 3; corner++) add(triangles[best + corner], weights[corner] / total);
  };
}
