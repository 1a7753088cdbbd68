// Meshes as plain arrays.

/** A grid with vertex `row * columns + column` at `place(u, v)`. */
export function surface(columns, rows, place = (u, v) => [u, -v, 0]) {
  const positions = [];
  const indices = [];
  for (let i = 0; i < columns * rows; i++) {
    const [u, v] = [(i % columns) / (columns - 1), Math.floor(i / columns) / (rows - 1)];
    positions.push(...place(u, v));
    if (u < 1 && v < 1) indices.push(i, i + columns, i + 1, i + 1, i + columns, i + columns + 1);
  }
  return { positions, indices };
}

/** An open tube about y with a seam. `radius` and `height` are functions of u round and v down. */
export const tube = (columns, rows, radius = (_u, _v) => 0.3, height = (_u, v) => -v) =>
  surface(columns, rows, (u, v) => [
    radius(u, v) * Math.cos(2 * Math.PI * u),
    height(u, v),
    radius(u, v) * Math.sin(2 * Math.PI * u),
  ]);

export function merge(...parts) {
  const whole = { positions: [], indices: [] };
  for (const { positions, indices } of parts) {
    whole.indices = whole.indices.concat(indices.map((v) => v + whole.positions.length / 3));
    whole.positions = whole.positions.concat(positions);
  }
  return whole;
}

export const pointAt = (positions, v) => [positions[3 * v], positions[3 * v + 1], positions[3 * v + 2]];

export const moved = ({ positions, indices }, move) => ({
  positions: Array.from({ length: positions.length / 3 }, (_, v) => move(...pointAt(positions, v))).flat(),
  indices,
});

export const reversed = ({ positions, indices }) => ({ positions, indices: indices.slice().reverse() });

/** Each triangle with its own three vertices. */
export const unwelded = ({ positions, indices }) => ({
  positions: indices.flatMap((v) => pointAt(positions, v)),
  indices: indices.map((_, i) => i),
});

/** A closed square slab, from x = 0 to 1 and y = 0 to −1: its front, its back, and then its rim. */
export function slab(size, thickness) {
  const face = (z) => surface(size, size, (u, v) => [u, -v, z]);
  const rim = (place) => surface(size, 2, (u, v) => [...place(u), thickness * (v - 0.5)]);
  const rims = [(u) => [u, 0], (u) => [1, -u], (u) => [1 - u, -1], (u) => [0, u - 1]].map(rim);
  return merge(face(thickness / 2), reversed(face(-thickness / 2)), ...rims);
}

/** A small closed octahedron. */
export const stud = (x, y, z, size = 0.02) =>
  moved(
    tube(
      5,
      3,
      (_, v) => (v === 0.5 ? size : 0),
      (_, v) => size * (1 - 2 * v),
    ),
    (a, b, c) => [x + a, y + b, z + c],
  );
