import { EDGE_VALUES } from "../kernels/drape/layout.js";
import type { Block } from "../kernels/heap.js";
import { type Sheet, distance, triangleArea } from "../cooking/sheet.js";
import type { Patch } from "../solvers/common/ornaments.js";

/** The weight of a particle's row, against a thread's. */
const FIRMNESS = 20;
/** A patch whose width is under this share of its length is taken for a rod. */
const NARROWEST = 0.02;

/** The error is Σ shares · particles − height · normal, for one particle and then the corners of its patch. */
interface Row {
  particles: number[];
  shares: number[];
  height: number;
}

/**
 * Keeps ornaments rigid within the solve. Each has three corners that are joined by length rows, and its other particles
 * keep their places relative to those. Lengths alone would not do: they do not resist the bending of a flat patch.
 */
export class Plates {
  /** Pairs of particles that need a length row. */
  readonly braces: number[] = [];
  /** Pairs of particles that need entries in the matrix: every pair of each row, in order. */
  readonly joins: number[] = [];
  private readonly rows: Row[] = [];

  constructor(rest: Sheet["rest"], patches: readonly Patch[]) {
    for (const { particles } of patches) {
      const best = (score: (p: number) => number): number =>
        particles.reduce((first, p) => (score(p) > score(first) ? p : first));
      const a = best((p) => distance(rest, particles[0], p));
      const b = best((p) => distance(rest, a, p));
      if (a === b) continue;
      const c = best((p) => triangleArea(rest, a, b, p));
      const length = distance(rest, a, b);
      const corners = 2 * triangleArea(rest, a, b, c) > NARROWEST * length * length ? [a, b, c] : [a, b];
      this.braces.push(...pairsOf(corners));
      for (const p of particles) if (!corners.includes(p)) this.rows.push(rowOf(rest, p, corners));
    }
    for (const { particles } of this.rows) this.joins.push(...pairsOf(particles));
  }

  /** Adds the rows to the matrix of `count` particles. `firstLink` is the link of the first of `joins`. */
  linearise({ f32 }: Block, count: number, firstLink: number, stiffness: number): void {
    const weight = FIRMNESS * stiffness;
    let block = 6 * count + (EDGE_VALUES / 4) * firstLink;
    for (const { particles, shares } of this.rows) {
      for (let i = 0; i < particles.length; i++) {
        for (let k = 0; k < 3; k++) f32[3 * particles[i] + k] += weight * shares[i] * shares[i];
        for (let j = i + 1; j < particles.length; j++, block += EDGE_VALUES / 4)
          for (let k = 0; k < 3; k++) f32[block + k] += weight * shares[i] * shares[j];
      }
    }
  }

  /** Adds the rows' part of Lᵀb for the positions `trial`. */
  pull({ f32: force }: Block, { f32: trial }: Block, stiffness: number): void {
    for (const { particles, shares, height } of this.rows) {
      const [, a, b, c] = particles;
      const normal = height === 0 ? [0, 0, 0] : unitNormal(side(trial, 4, a, b), side(trial, 4, a, c));
      for (let k = 0; k < 3; k++) {
        let error = -height * normal[k];
        for (let i = 0; i < particles.length; i++)
          error += shares[i] * (trial[4 * particles[i] + k] - trial[4 * a + k]);
        for (let i = 0; i < particles.length; i++)
          force[4 * particles[i] + k] -= FIRMNESS * stiffness * shares[i] * error;
      }
    }
  }
}

const pairsOf = (particles: number[]): number[] =>
  particles.flatMap((p, i) => particles.slice(i + 1).flatMap((q) => [p, q]));

const side = (points: ArrayLike<number>, stride: number, from: number, to: number): number[] =>
  [0, 1, 2].map((k) => points[stride * to + k] - points[stride * from + k]);

const dot = (u: number[], v: number[]): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];

function unitNormal(u: number[], v: number[]): number[] {
  const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  const length = Math.sqrt(dot(normal, normal)) || 1;
  return normal.map((value) => value / length);
}

function rowOf(rest: ArrayLike<number>, p: number, [a, b, c]: number[]): Row {
  const offset = side(rest, 3, a, p);
  const u = side(rest, 3, a, b);
  if (c === undefined) {
    const along = dot(offset, u) / dot(u, u);
    return { particles: [p, a, b], shares: [1, along - 1, -along], height: 0 };
  }
  const v = side(rest, 3, a, c);
  const determinant = dot(u, u) * dot(v, v) - dot(u, v) * dot(u, v);
  const s = (dot(offset, u) * dot(v, v) - dot(offset, v) * dot(u, v)) / determinant;
  const t = (dot(offset, v) * dot(u, u) - dot(offset, u) * dot(u, v)) / determinant;
  return { particles: [p, a, b, c], shares: [1, s + t - 1, -s, -t], height: dot(offset, unitNormal(u, v)) };
}
