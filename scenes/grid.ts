// A cloth scene as plain data, which any engine can run. Metres, seconds, kilograms; Y is up.

export const GRAVITY = 9.81;
export const FRAME_TIME = 1 / 60;

/** A sphere has a = b. */
export interface Capsule {
  a: number[];
  b: number[];
  radius: number;
}

export interface SheetScene {
  /** The first shape, which is also the rest shape. */
  positions: Float32Array;
  indices: Uint32Array;
  pinned: number[];
  /** The xyz of each pinned vertex, in the order of `pinned`. */
  pinsAt?: (time: number) => number[];
  /** Each keeps its length and radius. */
  collidersAt?: (time: number) => Capsule[];
  friction?: number;
  /** The distance that vertices should keep from colliders. */
  thickness?: number;
}

/** Its vertex in a row and a column is `row * columns + column`. */
export interface GridScene extends SheetScene {
  columns: number;
  rows: number;
}

/** The point at u across and v down, each from 0 to 1. */
export type Place = (u: number, v: number) => number[];

export const range = (count: number) => Array.from({ length: count }, (_, i) => i);

/** A grid as plain arrays, in double precision. */
export function surface(columns: number, rows: number, place: Place = (u, v) => [u, -v, 0]) {
  const positions: number[] = [];
  const indices: number[] = [];
  for (let i = 0; i < columns * rows; i++) {
    const [u, v] = [(i % columns) / (columns - 1), Math.floor(i / columns) / (rows - 1)];
    positions.push(...place(u, v));
    if (u < 1 && v < 1) indices.push(i, i + columns, i + 1, i + 1, i + columns, i + columns + 1);
  }
  return { positions, indices };
}

export function grid(columns: number, rows: number, place: Place, pinned: number[] = []): GridScene {
  const { positions, indices } = surface(columns, rows, place);
  return { columns, rows, positions: Float32Array.from(positions), indices: Uint32Array.from(indices), pinned };
}

export const ball = (x: number, y: number, z: number, radius: number): Capsule => ({
  a: [x, y, z],
  b: [x, y, z],
  radius,
});

/** Vertex pairs that lie the given [columns, rows] offsets apart, flattened, in row order. */
export function gridPairs({ columns, rows }: GridScene, offsets: number[][]) {
  const pairs = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      for (const [right, down] of offsets) {
        if (column + right < 0 || column + right >= columns || row + down >= rows) continue;
        pairs.push(row * columns + column, (row + down) * columns + column + right);
      }
    }
  }
  return Uint32Array.from(pairs);
}

export const WARP_AND_WEFT = [
  [1, 0],
  [0, 1],
];

/** A collider as a rigid body: its centre, half length, and the xyzw rotation taking -Y to its a->b axis. */
export function colliderPose({ a, b }: Capsule) {
  const axis = a.map((value, i) => value - b[i]);
  const length = Math.hypot(...axis);
  const rotation = length === 0 ? [0, 0, 0, 1] : [axis[2], 0, -axis[0], length + axis[1]];
  const norm = Math.hypot(...rotation);
  return {
    centre: a.map((value, i) => (value + b[i]) / 2),
    halfLength: length / 2,
    rotation: rotation.map((value) => value / norm),
  };
}
