// An exact test for triangles that cut each other. It shares nothing with the product.

type Point = number[];

/** Every float32 over 2⁻⁷⁰ in size is a whole multiple of 2⁻¹⁰⁰. */
const whole = (value: number) => BigInt(Math.round(value * 2 ** 100));

/** The sign of the volume of the tetrahedron abcd: in doubles where that is certain, and otherwise in integers. */
function orientation(a: Point, b: Point, c: Point, d: Point) {
  const volume = <T extends number | bigint>(convert: (value: number) => T) => {
    // The same operators serve doubles and big integers, which TypeScript cannot say.
    const [u, v, w] = [b, c, d].map((p) => [0, 1, 2].map((k) => (convert(p[k]) as number) - (convert(a[k]) as number)));
    return u[0] * (v[1] * w[2] - v[2] * w[1]) + u[1] * (v[2] * w[0] - v[0] * w[2]) + u[2] * (v[0] * w[1] - v[1] * w[0]);
  };
  const rough = volume(Number);
  return Math.sign(Math.abs(rough) > 1e-13 ? rough : Number(volume(whole)));
}

/** Whether the segment pq passes through, or ends on, the triangle abc. One that lies in its plane does neither. */
function pierces(p: Point, q: Point, [a, b, c]: Point[]) {
  if (orientation(a, b, c, p) === orientation(a, b, c, q)) return false;
  const turns = [orientation(p, q, a, b), orientation(p, q, b, c), orientation(p, q, c, a)];
  return !(turns.includes(1) && turns.includes(-1));
}

/** The number of triangle pairs in which an edge of one pierces the other, pairs that share a vertex included. */
export function countIntersections(positions: ArrayLike<number>, indices: ArrayLike<number>) {
  const point = (v: number) => [positions[3 * v], positions[3 * v + 1], positions[3 * v + 2]];
  const triangles = Array.from({ length: indices.length / 3 }, (_, t) => {
    const ids = [indices[3 * t], indices[3 * t + 1], indices[3 * t + 2]];
    const corners = ids.map(point);
    const bound = (pick: typeof Math.min) => [0, 1, 2].map((k) => pick(corners[0][k], corners[1][k], corners[2][k]));
    return { ids, corners, low: bound(Math.min), high: bound(Math.max) };
  }).sort((s, t) => s.low[0] - t.low[0]);
  type Triangle = (typeof triangles)[number];
  const cuts = (s: Triangle, t: Triangle) =>
    [0, 1, 2].some((i) => {
      const j = (i + 1) % 3;
      return !t.ids.includes(s.ids[i]) && !t.ids.includes(s.ids[j]) && pierces(s.corners[i], s.corners[j], t.corners);
    });
  let count = 0;
  triangles.forEach((s, i) => {
    for (let j = i + 1; j < triangles.length && triangles[j].low[0] <= s.high[0]; j++) {
      const t = triangles[j];
      if (t.low[1] > s.high[1] || s.low[1] > t.high[1] || t.low[2] > s.high[2] || s.low[2] > t.high[2]) continue;
      if (cuts(s, t) || cuts(t, s)) count++;
    }
  });
  return count;
}

/** Several `{ positions, indices }` as one. */
export function joinMeshes(...meshes: { positions: Iterable<number>; indices: Iterable<number> }[]) {
  const positions = [];
  const indices = [];
  for (const mesh of meshes) {
    for (const index of mesh.indices) indices.push(index + positions.length / 3);
    for (const value of mesh.positions) positions.push(value);
  }
  return { positions, indices };
}
