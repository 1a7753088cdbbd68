// Meshes as plain arrays.
import { surface } from "./grid.js";

export interface Shape {
  positions: number[];
  indices: number[];
}

type Profile = (u: number, v: number) => number;

/** An open tube about y with a seam. `radius` and `height` are functions of u round and v down. */
export const tube = (columns: number, rows: number, radius: Profile = () => 0.3, height: Profile = (_, v) => -v) =>
  surface(columns, rows, (u, v) => [
    radius(u, v) * Math.cos(2 * Math.PI * u),
    height(u, v),
    radius(u, v) * Math.sin(2 * Math.PI * u),
  ]);

export function merge(...parts: Shape[]) {
  const whole: Shape = { positions: [], indices: [] };
  for (const { positions, indices } of parts) {
    whole.indices = whole.indices.concat(indices.map((v) => v + whole.positions.length / 3));
    whole.positions = whole.positions.concat(positions);
  }
  return whole;
}

export const pointAt = (positions: ArrayLike<number>, v: number): [number, number, number] => [
  positions[3 * v],
  positions[3 * v + 1],
  positions[3 * v + 2],
];

export const moved = ({ positions, indices }: Shape, move: (x: number, y: number, z: number) => number[]) => ({
  positions: Array.from({ length: positions.length / 3 }, (_, v) => move(...pointAt(positions, v))).flat(),
  indices,
});

export const reversed = ({ positions, indices }: Shape) => ({ positions, indices: indices.slice().reverse() });

/** Each triangle with its own three vertices. */
export const unwelded = ({ positions, indices }: Shape) => ({
  positions: indices.flatMap((v) => pointAt(positions, v)),
  indices: indices.map((_, i) => i),
});

/** A closed square slab, from x = 0 to 1 and y = 0 to −1: its front, its back, and then its rim. */
export function slab(size: number, thickness: number) {
  const face = (z: number) => surface(size, size, (u, v) => [u, -v, z]);
  const rim = (place: (u: number) => number[]) => surface(size, 2, (u, v) => [...place(u), thickness * (v - 0.5)]);
  const rims = [rim((u) => [u, 0]), rim((u) => [1, -u]), rim((u) => [1 - u, -1]), rim((u) => [0, u - 1])];
  return merge(face(thickness / 2), reversed(face(-thickness / 2)), ...rims);
}

/** A small closed octahedron. */
export const stud = (x: number, y: number, z: number, size = 0.02) =>
  moved(
    tube(
      5,
      3,
      (_, v) => (v === 0.5 ? size : 0),
      (_, v) => size * (1 - 2 * v),
    ),
    (a, b, c) => [x + a, y + b, z + c],
  );
