import type { Arena, Block } from "../../kernels/heap.js";
import type { BlockPattern } from "../../linalg/block-pattern.js";

/** A weighted sum of control points that all belong to one element. No point comes twice. */
export interface Sum {
  points: number[];
  weights: number[];
}

/** Sums, packed for kernels/shell/ties.ts. */
export interface Sums {
  count: number;
  terms: Block;
  pairs: Block;
}

export function packSums(sums: readonly Sum[], pattern: BlockPattern, arena: Arena): Sums {
  const pairs: number[] = [];
  const terms = arena.bytes(sums.reduce((bytes, { points }) => bytes + 4 + 8 * points.length, 0));
  const { u32, f32 } = terms;
  let at = 0;
  for (const { points, weights } of sums) {
    pattern.pairs(points, pairs);
    u32[at++] = points.length;
    for (let i = 0; i < points.length; i++) {
      u32[at++] = 16 * points[i];
      f32[at++] = weights[i];
    }
  }
  return { count: sums.length, terms, pairs: arena.copy(Uint32Array.from(pairs)) };
}

/** Springs from sums of control points to targets. Inertia, pins and clamps all take this form. */
export class Ties {
  /** A vector for each sum, in metres. */
  readonly targets: Block;
  /** A vector for each sum: the stiffness along x, y and z, in N/m. */
  readonly stiffness: Block;

  constructor(
    readonly sums: Sums,
    arena: Arena,
  ) {
    this.targets = arena.vectors(sums.count);
    this.stiffness = arena.vectors(sums.count);
  }
}
