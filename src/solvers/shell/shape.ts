import type { Stencil } from "../../cooking/loop-patch.js";

/** Keeps the correction of the curvature finite where the nodes lie too near a conic to tell one quadratic from another. */
const RIDGE = 1e-3;
/** An element with less than this share of its triangle's area lies where the fitted surface nearly folds over. */
const LEAST_AREA = 0.1;
/** An element thinner than this share of its length, or of the mesh's spacing, is too stiff for float32. */
const LEAST_WIDTH = 0.005;
/** The most bending stiffness of an element, in units of D / spacing². A regular one has about 20. */
const MAX_BENDING = 2e4;

/** An element at rest, in an orthonormal frame of the surface. Curvatures are components 11, 22 and twice 12. */
export interface Shape {
  /** The control points, in ascending order. */
  nodes: number[];
  /** Each node's weights in the two tangents, in 1/m. */
  tangent: number[][];
  /** Each node's weights in the covariant second derivatives, in 1/m². */
  curvature: number[][];
  /** In 1/m. */
  restCurvature: number[];
  /** The triangle that the tangents span, in m² and metres. */
  area: number;
  length: number;
  height: number;
}

const dot = (a: number[], b: number[]): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const squares = (rows: number[][]): number => rows.reduce((sum, row) => sum + dot(row, row), 1e-30);

/** The sum of the three-number `vectors`, each times its entry in one column of `weights`. */
function combine(vectors: number[][], weights: number[][], column: number): number[] {
  const sum = [0, 0, 0];
  for (let i = 0; i < vectors.length; i++) for (let k = 0; k < 3; k++) sum[k] += weights[i][column] * vectors[i][k];
  return sum;
}

/** Gauss-Jordan elimination of a positive definite system. Each row ends with its right-hand sides, then the answers. */
function eliminate(rows: number[][]): void {
  rows.forEach((row, r) => {
    for (let k = row.length - 1; k >= r; k--) row[k] /= row[r];
    for (const other of rows)
      if (other !== row) for (let k = row.length - 1; k >= r; k--) other[k] -= other[r] * row[k];
  });
}

/**
 * On an uneven mesh a subdivision surface cannot bend evenly: it ripples, and the ripples make a plate up to twice as
 * stiff however fine the mesh is. This makes the least change to the weights that gives every quadratic its exact
 * curvature. On a regular mesh that is no change. `places` are the nodes in the tangent plane, in units of `size`.
 */
function correctCurvature(curvature: number[][], places: number[][], size: number): void {
  const squaredSize = size * size;
  const monomials = places.map(([x, y]) => [1, x, y, (x * x) / 2, (y * y) / 2, (x * y) / 2]);
  const importance = curvature.map((weights) => squaredSize * Math.sqrt(dot(weights, weights)));
  const system = monomials[0].map((_, r) => {
    const row = [0, 0, 0, 0, 0, 0, 0, 0, 0];
    row[r] = r < 3 ? 1e-12 : RIDGE;
    if (r >= 3) row[3 + r] = 1 / squaredSize;
    monomials.forEach((values, i) => {
      for (let k = 0; k < 6; k++) row[k] += importance[i] * values[r] * values[k];
      for (let k = 0; k < 3; k++) row[6 + k] -= values[r] * curvature[i][k];
    });
    return row;
  });
  eliminate(system);
  const changes = monomials.map((values, i) =>
    [6, 7, 8].map((k) => importance[i] * values.reduce((sum, value, r) => sum + value * system[r][k], 0)),
  );
  // At a crease the tangent plane says little about the nodes, so the change may not outgrow the weights.
  const share = Math.min(1, Math.sqrt(squares(curvature) / squares(changes)));
  curvature.forEach((weights, i) => changes[i].forEach((change, k) => (weights[k] += share * change)));
}

/** `controls` has four floats a point. Only an `inner` stencil, which has no ghosts, surrounds its point and is corrected. */
export function restShape(stencil: Stencil, controls: Float32Array, inner: boolean): Shape {
  const nodes = [...stencil.keys()].sort((a, b) => a - b);
  const weights = nodes.map((node) => stencil.get(node)!);
  const points = nodes.map((node) => [0, 1, 2].map((k) => controls[4 * node + k] - controls[4 * nodes[0] + k]));
  const [s, t, ...second] = [0, 1, 2, 3, 4].map((column) => combine(points, weights, column));
  const length = Math.sqrt(dot(s, s));
  const e1 = s.map((x) => x / length);
  const lean = dot(t, e1);
  const across = t.map((x, k) => x - lean * e1[k]);
  const height = Math.sqrt(dot(across, across));
  const e2 = across.map((x) => x / height);
  const normal = [0, 1, 2].map((k) => e1[(k + 1) % 3] * e2[(k + 2) % 3] - e1[(k + 2) % 3] * e2[(k + 1) % 3]);

  // ∂/∂x₁ = a ∂/∂s and ∂/∂x₂ = b ∂/∂s + c ∂/∂t.
  const a = 1 / length;
  const c = 1 / height;
  const b = -lean * a * c;
  const tangent = weights.map((w) => [a * w[0], b * w[0] + c * w[1]]);
  const curvature = tangent.map(([g1, g2], i) => {
    const [ss, tt, st] = second.map((x, k) => weights[i][2 + k] - g1 * dot(x, e1) - g2 * dot(x, e2));
    return [a * a * ss, b * b * ss + c * c * tt + 2 * b * c * st, 2 * a * (b * ss + c * st)];
  });
  if (inner) {
    const size = Math.sqrt(length * height);
    const places = points.map((point) => [dot(point, e1) / size, dot(point, e2) / size]);
    correctCurvature(curvature, places, size);
  }
  const restCurvature = [0, 1, 2].map((column) => dot(normal, combine(points, curvature, column)));
  return { nodes, tangent, curvature, restCurvature, area: (length * height) / 2, length, height };
}

/** Softens a nearly degenerate element, which would wreck the solve. Returns false if nothing is left of it. */
export function temper(shape: Shape, flatArea: number, spacing: number): boolean {
  const { length, height, curvature, restCurvature } = shape;
  const width = Math.min(length, height) / Math.max(length, height, spacing);
  const soundness = Math.min(shape.area / (LEAST_AREA * flatArea), width / LEAST_WIDTH, 1);
  shape.area *= soundness * soundness * soundness * soundness;
  const share = Math.min(1, Math.sqrt(MAX_BENDING / (shape.area * squares(curvature))) / spacing);
  for (const triple of [...curvature, restCurvature]) for (let k = 0; k < 3; k++) triple[k] *= share;
  return soundness > 1e-3;
}
