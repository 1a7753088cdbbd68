// Plain versions of the base and real-time kernels, in doubles. A point is [x, y, z].
export const plus = (a, b) => a.map((value, k) => value + b[k]);
export const minus = (a, b) => a.map((value, k) => value - b[k]);
export const times = (a, scale) => a.map((value) => value * scale);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const length = (a) => Math.sqrt(dot(a, a));
export const unit = (a) => times(a, 1 / length(a));

function solveDense(matrix, right) {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows) {
      const factor = row[i] / pivot[i];
      if (row !== pivot) pivot.forEach((value, j) => (row[j] -= factor * value));
    }
  }
  return rows.map((row, i) => row.at(-1) / row[i]);
}

/**
 * One step of fast projection on a thread: J W Jᵀ λ = C and Δx = −W Jᵀ λ, with dense matrices. A ring ends with its first
 * particle. `move` applies a particle's W to a force.
 */
export function projectThread(
  points,
  weights,
  thread,
  restLengths,
  compliance,
  move = (p, force) => times(force, weights[p]),
) {
  const edges = restLengths.map((_, e) => minus(points[thread[e + 1]], points[thread[e]]));
  const particles = [...new Set(thread)];
  const gradient = (e, p) => times(unit(edges[e]), p === thread[e + 1] ? 1 : p === thread[e] ? -1 : 0);
  const entry = (e, f) => particles.reduce((sum, p) => sum + dot(gradient(e, p), move(p, gradient(f, p))), 0);
  const softening = (e) => compliance * (weights[thread[e]] + weights[thread[e + 1]]) + 1e-9;
  const matrix = edges.map((_, e) => edges.map((_, f) => entry(e, f) + (e === f ? softening(e) : 0)));
  const lambda = solveDense(
    matrix,
    edges.map((edge, e) => length(edge) - restLengths[e]),
  );
  for (const p of particles)
    lambda.forEach((value, e) => (points[p] = minus(points[p], move(p, times(gradient(e, p), value)))));
}

export function tether(point, pin, reach) {
  const offset = minus(point, pin);
  return length(offset) > reach ? plus(pin, times(unit(offset), reach)) : point;
}

/** `stiffness` is the shear modulus times the step squared. The quad is a parallelogram at rest, and is folded by under 60°. */
export function shearQuad(points, weights, [a, b, c, d], rest, stiffness, maxAngle) {
  const first = minus(points[c], points[a]);
  const second = minus(points[d], points[b]);
  const restFirst = minus(rest[c], rest[a]);
  const restSecond = minus(rest[d], rest[b]);
  const skew = dot(first, first) - dot(second, second) - dot(restFirst, restFirst) + dot(restSecond, restSecond);
  const twist = minus(plus(points[a], points[c]), plus(points[b], points[d]));
  const area = length(cross(restFirst, restSecond)) / 2;
  const error = Math.sign(skew) * Math.min(Math.max(Math.abs(skew) - dot(twist, twist), 0), 4 * area * maxAngle);
  const gradients = [times(first, -2), times(second, 2), times(first, 2), times(second, -2)].map((gradient, i) =>
    minus(gradient, times(twist, 2 * Math.sign(skew) * (-1) ** i)),
  );
  const diagonals = [first, second];
  const weight = [a, b, c, d].reduce(
    (sum, p, i) => sum + 4 * weights[p] * (dot(diagonals[i % 2], diagonals[i % 2]) + dot(twist, twist)),
    0,
  );
  const lambda = error * Math.min(stiffness / (16 * area), 1 / weight);
  [a, b, c, d].forEach((p, i) => (points[p] = minus(points[p], times(gradients[i], weights[p] * lambda))));
}

/** Area-weighted unit normals of polygons. */
export function normals(points, polygons) {
  const sums = points.map(() => [0, 0, 0]);
  for (const polygon of polygons) {
    const corners = polygon.map((p) => points[p]);
    const area = corners.map((corner, i) => cross(corner, corners[(i + 1) % corners.length])).reduce(plus);
    for (const p of polygon) sums[p] = plus(sums[p], area);
  }
  return sums.map(unit);
}

/** The air's acceleration of a patch that moves through it at `u` (Kang and Cho, eq. 31 to 34), over a short time. */
export function airAcceleration(u, normal, { density, drag, lift }) {
  const speed = length(u);
  const along = unit(u);
  const sine = dot(normal, along);
  const steep = Math.abs(sine);
  const dragForce = times(u, -0.6 * drag * (steep + 0.06) * speed);
  const side = sine / Math.max(steep, 0.25);
  const liftForce = times(cross(cross(normal, along), along), 0.6 * lift * (1 - steep) * side * speed * speed);
  const settling = times(u, (-drag * Math.min(0.6 / density + 0.04 / (speed + 0.01), 3)) / (1 + speed / 0.25));
  return plus(times(plus(dragForce, liftForce), 1 / density), settling);
}

/** The energy of a hinge on edge ab with wings c and d, flat at rest, for small angles: B θ² |ab|² / (2 · area). */
export function hingeEnergy([a, b, c, d], rigidity) {
  const first = cross(minus(b, a), minus(c, a));
  const second = cross(minus(d, a), minus(b, a));
  const angle = Math.asin(length(cross(unit(first), unit(second))));
  return (rigidity * angle * angle * dot(minus(b, a), minus(b, a))) / (length(first) + length(second));
}
