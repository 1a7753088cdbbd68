// Meshes for measuring a solver's physics.
import type { GridScene, Place } from "./grid.js";

/**
 * A grid; `place` takes u across and v down, each from 0 to 1. With a `seed` it is irregular: inner vertices move by up
 * to 0.3 of a cell, and each cell is cut along a random diagonal. The first `steadyRows` rows stay in line.
 */
export function lattice(
  columns: number,
  rows: number,
  place: Place,
  { seed = 0, steadyRows = 1, pinned = [] as number[] } = {},
): GridScene {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const positions = [];
  const indices = [];
  for (let row = 0, v = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, v++) {
      const inner = seed && column > 0 && column < columns - 1 && row >= steadyRows && row < rows - 1;
      const shift = () => (inner ? 0.6 * (random() - 0.5) : 0);
      positions.push(...place((column + shift()) / (columns - 1), (row + shift()) / (rows - 1)));
      if (row + 1 === rows || column + 1 === columns) continue;
      const below = v + columns;
      if (seed && random() < 0.5) indices.push(v, below, below + 1, v, below + 1, v + 1);
      else indices.push(v, below, v + 1, v + 1, below, below + 1);
    }
  }
  return { columns, rows, positions: Float32Array.from(positions), indices: Uint32Array.from(indices), pinned };
}

/** A level disc 1 m across, cut from an n × n lattice that is turned by `degrees`, lying on a rod along z. */
export function discOnRod(n: number, degrees: number, seed = 0) {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
  const turned = (u: number, v: number) => [(u - 0.5) * cos - (v - 0.5) * sin, 0, (u - 0.5) * sin + (v - 0.5) * cos];
  const square = lattice(n, n, turned, { seed });
  const radiusOf = (v: number) => Math.hypot(square.positions[3 * v], square.positions[3 * v + 2]);
  const kept: number[] = [];
  const rim = new Set();
  for (let t = 0; t < square.indices.length; t += 3) {
    const corners = [...square.indices.subarray(t, t + 3)];
    if (corners.every((v) => radiusOf(v) < 0.5 + 0.2 / n)) kept.push(...corners);
    else for (const v of corners) rim.add(v);
  }
  const used = [...new Set(kept)];
  const point = (v: number) =>
    [...square.positions.subarray(3 * v, 3 * v + 3)].map((x) => (rim.has(v) ? x / (2 * radiusOf(v)) : x));
  const rod = { a: [0, -0.105, -1], b: [0, -0.105, 1], radius: 0.1 };
  return {
    positions: Float32Array.from(used.flatMap(point)),
    indices: Uint32Array.from(kept, (v) => used.indexOf(v)),
    pinned: [],
    collidersAt: () => [rod],
    thickness: 0.005,
    friction: 1,
  };
}

/** How far a sheet's centre of area lies below y = 0, in metres. `area` is each vertex's. */
export function meanDrop(positions: ArrayLike<number>, area: Float32Array) {
  return -area.reduce((sum, a, v) => sum + a * positions[3 * v + 1], 0) / area.reduce((sum, a) => sum + a);
}

/** Stiff enough that the disc's droop depends on it, with drag to settle it. */
export const DISC_FABRIC = { density: 0.2, bend: 0.004, drag: 3, lift: 0 };

/** The angle between the lattice and the rod, and the seed of an irregular mesh. At 135° the diagonals lie along the rod. */
export const DISCS = [
  [0, 0],
  [22, 0],
  [45, 0],
  [135, 0],
  [0, 3],
  [50, 5],
];

/** How far below its pins the top edge of a square's lattice hangs, in metres. */
export const topSag = (positions: ArrayLike<number>, { columns }: GridScene) =>
  -Math.min(...Array.from({ length: columns }, (_, v) => positions[3 * v + 1]));
