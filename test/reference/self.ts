// Every pair of features of two meshes, one by one.
import { dot, mix, norm, segmentDistance, sub, triangleDistance } from "./obstacles.js";

/** Names two features by their vertices, in any order. */
export const pairKey = (...features) =>
  features
    .map((vertices) => vertices.toSorted().join())
    .sort()
    .join(" ");

/** The nearest points are inside both segments, or one of them is an end. */
function edgeDistance(a, b, c, d) {
  const [u, v, r] = [sub(b, a), sub(d, c), sub(a, c)];
  const determinant = dot(u, u) * dot(v, v) - dot(u, v) ** 2;
  const s = (dot(u, v) * dot(v, r) - dot(v, v) * dot(u, r)) / determinant;
  const t = (dot(u, u) * dot(v, r) - dot(u, v) * dot(u, r)) / determinant;
  if (s > 0 && s < 1 && t > 0 && t < 1) return norm(sub(mix(a, b, s), mix(c, d, t)));
  return Math.min(
    segmentDistance(a, c, d),
    segmentDistance(b, c, d),
    segmentDistance(c, a, b),
    segmentDistance(d, a, b),
  );
}

function featuresOf(indices) {
  const triangles = Array.from({ length: indices.length / 3 }, (_, t) => indices.slice(3 * t, 3 * t + 3));
  const edges = triangles.flatMap((corners) => corners.map((v, k) => [v, corners[(k + 1) % 3]]));
  return { vertices: new Set(indices), edges: [...new Map(edges.map((e) => [pairKey(e), e])).values()], triangles };
}

/** The distance of each vertex-triangle and edge-edge pair within `reach`. The second mesh's indices start at `split`. */
export function nearFeatures(points, indices, split, reach) {
  const meshes = [indices.slice(0, split), indices.slice(split)].map(featuresOf);
  const at = (vertices) => vertices.map((v) => points[v]);
  const near = new Map();
  const note = (a, b, distance) => distance < reach && near.set(pairKey(a, b), distance);
  meshes.forEach(({ vertices }, i) => {
    for (const v of vertices) for (const t of meshes[1 - i].triangles) note([v], t, triangleDistance(points[v], at(t)));
  });
  for (const a of meshes[0].edges) for (const b of meshes[1].edges) note(a, b, edgeDistance(...at(a), ...at(b)));
  return near;
}
