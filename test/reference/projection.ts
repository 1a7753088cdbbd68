import { denseSolve } from "./cholesky.js";

const minus = (a, b) => a.map((value, k) => value - b[k]);
const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const unit = (a) => a.map((value) => value / Math.hypot(...a));

/**
 * One step of fast projection as a least-squares problem in the moves themselves: the least Σ m |Δx|², plus each edge's
 * and each contact's remaining error squared over its compliance. A particle is `{ x, w }`, an edge `{ a, b, rest }`,
 * and a contact `{ p, normal, gap }`.
 */
export function projectionMoves(particles, edges, contacts, { target, compliance, band }) {
  const size = 3 * particles.length;
  const pairs = [];
  const values = particles.flatMap(({ w }) => Array(3).fill(w > 0 ? 1 / w : 1e12));
  const forces = Array(size).fill(0);
  const add = (terms, error, give) => {
    const entries = terms.flatMap(([p, direction]) => direction.map((value, k) => [3 * p + k, value]));
    entries.forEach(([i, first], at) => {
      forces[i] -= (first * error) / give;
      values[i] += (first * first) / give;
      for (const [j, second] of entries.slice(0, at)) {
        pairs.push(i, j);
        values.push((first * second) / give);
      }
    });
  };
  for (const { a, b, rest } of edges) {
    const edge = minus(particles[b].x, particles[a].x);
    const beyond = Math.hypot(...edge) / rest - 1 - target;
    const give = (particles[a].w + particles[b].w) * compliance * (1 + (Math.min(beyond, 0) / band) ** 2);
    const ends = [
      [a, minus([0, 0, 0], unit(edge))],
      [b, unit(edge)],
    ];
    if (give > 0) add(ends, Math.max(beyond, 0) * rest, give);
  }
  for (const { p, normal, gap } of contacts) if (gap <= 0) add([[p, normal]], gap, 1e-4 * particles[p].w);
  return denseSolve(size, pairs, values, forces);
}

/** The energy of a plate of rigidity 1 with free edges, from true dihedral angles. Points are arrays of three. */
export function plateEnergy(rest, points, triangles) {
  const normal = (x, [a, b, c]) => cross(minus(x[b], x[a]), minus(x[c], x[a]));
  const area = (triangle) => Math.hypot(...normal(rest, triangle)) / 2;
  let energy = 0;
  for (const triangle of triangles) {
    const sides = triangle.map((a, i) => {
      const b = triangle[(i + 1) % 3];
      const other = triangles.find((next) => next !== triangle && next.includes(a) && next.includes(b));
      const angle = (x) => {
        const [n, m] = [unit(normal(x, triangle)), unit(normal(x, other))];
        return Math.atan2(dot(cross(n, m), unit(minus(x[b], x[a]))), dot(n, m));
      };
      const edge = minus(rest[b], rest[a]);
      const curvature = other && ((angle(points) - angle(rest)) * Math.hypot(...edge)) / (area(triangle) + area(other));
      return { along: unit(edge), curvature };
    });
    const overlap = (first, second) => dot(first.along, second.along) ** 2;
    const free = sides.filter(({ curvature }) => curvature === undefined);
    for (const side of free) side.curvature = 0;
    for (let round = 0; round < 30; round++)
      for (const side of free) side.curvature -= sides.reduce((sum, s) => sum + overlap(side, s) * s.curvature, 0);
    for (const i of sides)
      for (const j of sides) energy += (area(triangle) * overlap(i, j) * i.curvature * j.curvature) / 2;
  }
  return energy;
}
