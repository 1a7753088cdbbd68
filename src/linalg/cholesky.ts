import { choleskyKernels } from "../kernels/generated/cholesky.js";
import { Arena, type Block } from "../kernels/heap.js";
import type { CholeskyPattern } from "./cholesky-pattern.js";

export { type CholeskyPattern, analyse } from "./cholesky-pattern.js";

/**
 * A sparse symmetric positive semidefinite matrix and its factor L Lᵀ, in float32. Solve for corrections and not for
 * positions, so that rounding is a share of something small.
 */
export class Cholesky {
  /** The diagonal, then one value for each of the pattern's pairs. Factoring leaves them as they are. */
  readonly values: Block;
  private readonly arena = new Arena();
  private readonly kernels = choleskyKernels();
  private readonly lower: Block;
  private readonly work: Block;

  constructor(readonly pattern: CholeskyPattern) {
    this.values = this.arena.bytes(4 * pattern.entries);
    this.lower = this.arena.vectors(pattern.lines);
    this.work = this.arena.vectors(4 * pattern.panels);
  }

  /** Returns how many rows were dropped because they depend on others or are empty. Their unknowns come out as 0. */
  factor(): number {
    const { kernels, lower, work } = this;
    const { size, entries, panels, lines, slots, panelStarts, lineRows, updates } = this.pattern;
    kernels.spread(lower.ptr, lines, this.values.ptr, slots.ptr, entries);
    return size - kernels.factor(lower.ptr, panelStarts.ptr, lineRows.ptr, updates.ptr, panels, work.ptr);
  }

  /** Replaces a right-hand side, one float a row, with the solution. */
  solve(values: Block): void {
    const { size, panels, places, panelStarts, lineRows } = this.pattern;
    const { kernels, lower, work } = this;
    kernels.solve(values.ptr, size, places.ptr, lower.ptr, panelStarts.ptr, lineRows.ptr, panels, work.ptr);
  }

  /** Solves for four right-hand sides at once: one four-float vector a row. */
  solveVectors(vectors: Block): void {
    const { size, panels, places, panelStarts, lineRows } = this.pattern;
    const { kernels, lower, work } = this;
    kernels.solveVectors(vectors.ptr, size, places.ptr, lower.ptr, panelStarts.ptr, lineRows.ptr, panels, work.ptr);
  }

  dispose(): void {
    this.arena.dispose();
  }
}
