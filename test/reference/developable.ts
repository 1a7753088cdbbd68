// English and Bridson's elements, densely and in float64. Nodes are arrays of [x, y, z], one for each edge.
import { findEdges } from "../../src/cooking/edges.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
const mix = (...terms) => [0, 1, 2].map((k) => sum(terms.map(([weight, point]) => weight * point[k])));
const minus = (a, b) => mix([1, a], [-1, b]);
const norm = (a) => Math.sqrt(dot(a, a));

/** Each triangle's particles, the midpoint across from each, and where those midpoints put its corners. */
function triangles(sheet, nodes) {
  const { ofCorner } = findEdges(sheet);
  return Array.from({ length: ofCorner.length / 3 }, (_, t) => {
    const across = [1, 2, 0].map((side) => ofCorner[3 * t + side]);
    const corners = across.map((own) => mix(...across.map((node) => [node === own ? -1 : 1, nodes[node]])));
    const particles = [...sheet.triangles.subarray(3 * t, 3 * t + 3)];
    return { particles, across, corners, rest: particles.map((p) => [...sheet.rest.subarray(3 * p, 3 * p + 3)]) };
  });
}

/** The places that the triangles at each particle give it. */
export function cornersAt(sheet, nodes) {
  const places = Array.from({ length: sheet.count }, () => []);
  for (const { particles, corners } of triangles(sheet, nodes)) particles.forEach((p, i) => places[p].push(corners[i]));
  return places;
}

/** Eq. 3. */
export const average = (sheet, nodes) =>
  cornersAt(sheet, nodes).map((places) => mix(...places.map((place) => [1 / places.length, place])));

/** The strain of every side of every triangle. */
export const strains = (sheet, nodes) =>
  triangles(sheet, nodes).flatMap(({ corners, rest }) =>
    [1, 2, 0].map((j, i) => norm(minus(corners[i], corners[j])) / norm(minus(rest[i], rest[j])) - 1),
  );

/** The bending energy of a sheet that is flat at rest. `factor` takes an edge and gives its multiple of the rigidity. */
export function bendingEnergy(sheet, nodes, factor) {
  const hinges = new Map();
  for (const { across, corners, rest } of triangles(sheet, nodes)) {
    across.forEach((edge, c) => {
      const [a, b] = [(c + 1) % 3, (c + 2) % 3];
      const side = minus(rest[b], rest[a]);
      const along = dot(minus(rest[c], rest[a]), side) / dot(side, side);
      const rise = (points) => mix([1, points[c]], [along - 1, points[a]], [-along, points[b]]);
      const height = norm(rise(rest));
      const wing = { slope: mix([1 / height, rise(corners)]), height, length: norm(side) };
      hinges.set(edge, [...(hinges.get(edge) ?? []), wing]);
    });
  }
  return sum(
    [...hinges].map(([edge, [first, second]]) => {
      if (!second) return 0;
      const bend = mix([1, first.slope], [1, second.slope]);
      return (factor(edge) * first.length * dot(bend, bend)) / (first.height + second.height);
    }),
  );
}

/** C and the dense J of `Constraints.sums`, with three rows for each tie. */
export function linearize({ sums, links, groups }, nodes) {
  return sums.flatMap((terms, row) => {
    const value = mix(...[...terms].map(([node, weight]) => [weight, nodes[node]]));
    const gradient = (direction) => nodes.flatMap((_, node) => direction.map((x) => x * (terms.get(node) ?? 0)));
    if (row >= 4 * groups)
      return value.map((error, k) => ({ error, gradient: gradient([0, 1, 2].map((i) => +(i === k))) }));
    const rest = links.f32[12 * (row >> 2) + (row & 3) + 8];
    return terms.size === 0 ? [] : [{ error: norm(value) - rest, gradient: gradient(mix([1 / norm(value), value])) }];
  });
}

/** −M⁻¹ Jᵀ (J M⁻¹ Jᵀ)⁻¹ `errors`, by Gauss-Jordan elimination, with `compliance` of the diagonal added. */
export function correction(rows, errors, inverseMass, compliance) {
  const moves = rows.map(({ gradient }) => gradient.map((x, i) => x * inverseMass[Math.floor(i / 3)]));
  const matrix = rows.map(({ gradient }, i) => [
    ...moves.map((move, j) => dot(gradient, move) * (i === j ? 1 + compliance : 1)),
    errors[i],
  ]);
  matrix.forEach((pivot, i) => {
    for (const row of matrix) {
      const share = row === pivot ? 0 : row[i] / pivot[i];
      for (let j = i; j < row.length; j++) row[j] -= share * pivot[j];
    }
  });
  return moves[0].map((_, at) => -sum(moves.map((move, i) => (move[at] * matrix[i].at(-1)) / matrix[i][i])));
}
