import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { Cholesky } from "../../linalg/cholesky.js";
import type { Particles } from "../../cooking/particles.js";
import type { Constraints } from "./constraints.js";

/** The least that is added to the diagonal, as a share of it. A flat sheet is singular, and the factor is float32. */
export const MIN_COMPLIANCE = 5e-7;

/** The constraints' errors C and gradients J at the nodes, and solves of J M⁻¹ Jᵀ λ = C with Δx = −M⁻¹ Jᵀ λ. */
export class Jacobian {
  /** λ and Δx of the latest solve. */
  readonly multipliers: Block;
  readonly move: Block;
  /** The share of the slack from `loosen` that the links still have. */
  slackShare = 0;
  /** The scale of all rest lengths. */
  growth = 1;
  /** In `strain`, no link counts as shorter than this, in metres. */
  shortest = 0;
  /** C counts only the links' strain beyond this. */
  allowed = 0;
  /** The share of the matrix's diagonal that is added to it. */
  compliance = 0;
  /** |C|², as last measured. */
  error = 0;
  /** The largest stretch or compression of a link beyond its slack, as last measured. */
  strain = 0;
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  private readonly matrix: Cholesky;
  private readonly diagonal: Block;
  private readonly couplings: Block;
  private readonly directions: Block;
  private readonly errors: Block;
  private readonly slack: Block;
  /** The largest strain, the sum of the strains and the sum of the squared errors, as last measured. */
  private readonly totals: Block;

  constructor(
    readonly constraints: Constraints,
    private readonly nodes: Particles,
  ) {
    const { rows, groups, pattern } = constraints;
    const { arena } = this;
    this.matrix = new Cholesky(pattern);
    this.multipliers = arena.bytes(4 * rows + 4);
    this.errors = arena.bytes(4 * rows + 4);
    this.diagonal = arena.bytes(4 * rows);
    this.slack = arena.vectors(groups);
    this.couplings = arena.bytes(12 * (pattern.entries - rows));
    this.directions = arena.vectors(rows);
    this.move = arena.vectors(nodes.padded);
    this.totals = arena.vectors(1);
    for (let row = 4 * groups; row < rows; row++) this.directions.f32[4 * row + ((row - 4 * groups) % 3)] = 1;
  }

  /** The nodes' masses changed. */
  refresh(): void {
    const position = this.nodes.position.f32;
    const { u32, f32 } = this.couplings;
    let at = 0;
    this.constraints.forEachEntry(
      (node) => position[4 * node + 3],
      (i, j, factor) => {
        if (i === j) return void (this.diagonal.f32[i] = factor);
        u32[at++] = 16 * i;
        u32[at++] = 16 * j;
        f32[at++] = factor;
      },
    );
  }

  /** Takes the links' present errors as slack. Returns the largest, as a strain. */
  loosen(): number {
    this.slackShare = this.allowed = 0;
    this.measure();
    this.slack.f32.set(this.errors.f32.subarray(0, this.slack.f32.length));
    this.slackShare = 1;
    return this.strain;
  }

  /** Writes the largest and the mean strain against the true rest lengths. */
  measureStrain(out: Float64Array): void {
    const { links, groups } = this.constraints;
    const { slack, errors, totals } = this;
    this.kernels.measureLinks(
      this.nodes.position.ptr,
      links.ptr,
      groups,
      slack.ptr,
      0,
      1,
      0,
      0,
      errors.ptr,
      0,
      totals.ptr,
    );
    out[0] = totals.f32[0];
    out[1] = totals.f32[1] / Math.max(1, this.constraints.held);
  }

  /** Finds C, and J too if `turn`. */
  measure(turn = false): void {
    const { kernels, errors, totals } = this;
    const { links, groups, ties } = this.constraints;
    const position = this.nodes.position.ptr;
    const directions = turn ? this.directions.ptr : 0;
    kernels.measureLinks(
      position,
      links.ptr,
      groups,
      this.slack.ptr,
      this.slackShare,
      this.growth,
      this.shortest,
      this.allowed,
      errors.ptr,
      directions,
      totals.ptr,
    );
    this.strain = totals.f32[0];
    this.error = totals.f32[2] + kernels.measureTies(position, ties.data.ptr, ties.count, errors.ptr + 16 * groups);
  }

  /** Finds C and J where the nodes are, and factors the matrix. */
  linearize(): void {
    const { rows, pattern } = this.constraints;
    this.measure(true);
    this.kernels.fillMatrix(
      this.matrix.values.ptr,
      this.diagonal.ptr,
      rows,
      1 + Math.max(this.compliance, MIN_COMPLIANCE),
      this.couplings.ptr,
      pattern.entries - rows,
      this.directions.ptr,
    );
    this.matrix.factor();
  }

  /** Finds the `move` that removes the errors as last measured. */
  findCorrection(): void {
    this.multipliers.f32.set(this.errors.f32);
    this.solve();
  }

  /** Takes from a motion of the nodes the part that changes C. */
  keepTangent(motion: Block): void {
    const { kernels, multipliers } = this;
    const { links, groups, ties } = this.constraints;
    kernels.stretchLinks(multipliers.ptr, motion.ptr, links.ptr, groups, this.directions.ptr);
    kernels.measureTies(motion.ptr, ties.data.ptr, ties.count, multipliers.ptr + 16 * groups);
    this.solve();
    kernels.addScaled(motion.ptr, this.move.ptr, this.nodes.count, 1);
  }

  dispose(): void {
    this.matrix.dispose();
    this.arena.dispose();
    this.constraints.dispose();
  }

  /** Turns the right-hand side in `multipliers` into λ, and writes `move`. */
  private solve(): void {
    const { kernels, multipliers, move } = this;
    const { links, groups, ties } = this.constraints;
    this.matrix.solve(multipliers);
    move.f32.fill(0);
    kernels.pullLinks(move.ptr, links.ptr, groups, this.directions.ptr, multipliers.ptr);
    kernels.pullTies(move.ptr, ties.data.ptr, ties.count, multipliers.ptr + 16 * groups);
    kernels.scaleByW(move.ptr, this.nodes.position.ptr, this.nodes.count, false);
  }
}
