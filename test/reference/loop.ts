/**
 * One step of Loop subdivision of a manifold mesh. Old vertices keep their numbers, `corners` stay where they are, and
 * the result's `between(a, b)` is the new vertex on an old edge.
 */
export function subdivide({ points, indices }, corners) {
  const key = (a, b) => `${Math.min(a, b)},${Math.max(a, b)}`;
  const mix = (...terms) => [0, 1, 2].map((k) => terms.reduce((sum, [p, weight]) => sum + weight * points[p][k], 0));
  const triangles = Array.from({ length: indices.length / 3 }, (_, t) => indices.slice(3 * t, 3 * t + 3));
  const edges = new Map();
  for (const triangle of triangles) {
    triangle.forEach((a, corner) => {
      const b = triangle[(corner + 1) % 3];
      if (!edges.has(key(a, b))) edges.set(key(a, b), { ends: [a, b], wings: [], vertex: points.length + edges.size });
      edges.get(key(a, b)).wings.push(triangle[(corner + 2) % 3]);
    });
  }
  const rings = points.map(() => []);
  const borders = points.map(() => []);
  for (const { ends, wings } of edges.values()) {
    ends.forEach((end, i) => (wings.length === 1 ? borders : rings)[end].push(ends[1 - i]));
  }
  const moved = points.map((point, p) => {
    if (corners.includes(p)) return point;
    if (borders[p].length > 0) return mix([p, 3 / 4], ...borders[p].map((q) => [q, 1 / 8]));
    const n = rings[p].length;
    const share = 5 / 8 - (3 / 8 + Math.cos((2 * Math.PI) / n) / 4) ** 2;
    return mix([p, 1 - share], ...rings[p].map((q) => [q, share / n]));
  });
  const added = [...edges.values()].map(({ ends, wings }) =>
    wings.length === 1
      ? mix(...ends.map((p) => [p, 1 / 2]))
      : mix(...ends.map((p) => [p, 3 / 8]), ...wings.map((p) => [p, 1 / 8])),
  );
  const between = (a, b) => edges.get(key(a, b)).vertex;
  const children = triangles.flatMap(([a, b, c]) => {
    const [ab, bc, ca] = [between(a, b), between(b, c), between(c, a)];
    return [a, ab, ca, b, bc, ab, c, ca, bc, ab, bc, ca];
  });
  return { points: [...moved, ...added], indices: children, between };
}
