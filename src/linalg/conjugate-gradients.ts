import type { Kernels } from "../kernels/generated/shell.js";
import { type Arena, type Block, scratch } from "../kernels/heap.js";
import { BLOCK_BYTES, type BlockPattern } from "./block-pattern.js";

/** A symmetric positive definite matrix of 3×3 blocks, and its solution by preconditioned conjugate gradients. */
export class ConjugateGradients {
  readonly matrix: Block;
  maxIterations = 200;
  private readonly control: Block;

  constructor(
    private readonly pattern: BlockPattern,
    private readonly kernels: Pick<Kernels, "solveConjugateGradients">,
    arena: Arena,
  ) {
    this.matrix = arena.bytes(BLOCK_BYTES * pattern.blocks);
    this.control = arena.bytes(32);
  }

  /** How far the last solve lowered ½ xᵀA x − bᵀx. */
  get fall(): number {
    return this.control.f64[2];
  }

  /** How many the last solve took. */
  get iterations(): number {
    return this.control.f64[3];
  }

  /** A solve ends once the error's energy is below both `absolute` and `relative` × `fall`. */
  setTolerances(absolute: number, relative: number): void {
    const control = this.control.f64;
    control[0] = absolute;
    control[1] = relative;
  }

  /** Solves A x = b, and leaves `b` spoilt. */
  solve(x: Block, b: Block): void {
    const { pattern, matrix, control, maxIterations } = this;
    const work = scratch(96 * pattern.rows);
    this.kernels.solveConjugateGradients(
      pattern.header.ptr,
      matrix.ptr,
      x.ptr,
      b.ptr,
      work.ptr,
      control.ptr,
      maxIterations,
    );
  }
}
