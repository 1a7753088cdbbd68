import type { Kernels } from "../../kernels/generated/shell.js";
import type { Arena, Block } from "../../kernels/heap.js";
import { ConjugateGradients } from "../../linalg/conjugate-gradients.js";
import type { Fabric } from "../solver.js";
import type { Elements } from "./elements.js";
import type { Ties } from "./ties.js";

const MAX_ROUNDS = 4;
const MAX_HALVINGS = 8;
/** The energy of the error that a linear solve may leave, as a share of `scale`, and of what the solve gained. */
const SOLVE_TOLERANCE = 1e-3;
const RELATIVE_TOLERANCE = 3e-3;
/** The share of `scale` by which a round may miss its forecast and still be the last. */
const ROUND_TOLERANCE = 0.04;

/** The energy of a shell's elements and ties as a function of its control points, and the search for its minimum. */
export class ShellEnergy {
  readonly controls: Block;
  /** Two vectors an element, as of the last `evaluate`: the membrane strain, and the change of curvature in 1/m. */
  readonly strains: Block;
  /** The strains at which the elements have no stress. */
  readonly relaxed: Block;
  /** On each control point, in newtons, as of the last `evaluate`. */
  readonly force: Block;
  readonly linear: ConjugateGradients;
  ties: readonly Ties[] = [];
  /** The energy against which errors are judged, in joules. */
  scale = 0;
  /** The energy of float32's rounding of the control points, in joules. Nothing smaller can be told from 0. */
  noise = 0;
  private readonly material: Block;
  private readonly frames: Block;
  private readonly move: Block;
  private readonly start: Block;
  private readonly sum: Block;

  constructor(
    private readonly elements: Elements,
    private readonly kernels: Kernels,
    arena: Arena,
  ) {
    const { count, pattern } = elements;
    this.controls = arena.vectors(pattern.rows);
    this.force = arena.vectors(pattern.rows);
    this.move = arena.vectors(pattern.rows);
    this.start = arena.vectors(pattern.rows);
    this.strains = arena.vectors(2 * count);
    this.relaxed = arena.vectors(2 * count);
    this.frames = arena.vectors(6 * count);
    this.material = arena.vectors(1);
    this.sum = arena.bytes(8);
    this.linear = new ConjugateGradients(pattern, kernels, arena);
  }

  /** In joules, as of the last `evaluate`. */
  get value(): number {
    return this.sum.f64[0];
  }

  /** `stretch` is Young's modulus times thickness, and `bend` the plate's rigidity. Both are multiplied by `scale`. */
  setMaterial({ stretch, bend, poisson }: Pick<Fabric, "stretch" | "bend" | "poisson">, scale: number): void {
    const material = this.material.f32;
    material[0] = (scale * stretch) / (1 - poisson * poisson);
    material[1] = scale * bend;
    material[2] = poisson;
  }

  evaluate(): void {
    const { kernels, elements, controls, force, sum } = this;
    sum.f64[0] = 0;
    force.f32.fill(0);
    kernels.evaluateElements(
      elements.records.ptr,
      elements.count,
      controls.ptr,
      this.material.ptr,
      this.relaxed.ptr,
      this.strains.ptr,
      this.frames.ptr,
      force.ptr,
      sum.ptr,
    );
    for (let i = 0; i < this.ties.length; i++) {
      const { sums, targets, stiffness } = this.ties[i];
      kernels.evaluateTies(sums.terms.ptr, sums.count, controls.ptr, targets.ptr, stiffness.ptr, force.ptr, sum.ptr);
    }
  }

  /** Fills `linear.matrix` with the stiffness at the last `evaluate`. */
  assemble(): void {
    const { kernels, material, frames } = this;
    const { records, count, pairs } = this.elements;
    const { matrix } = this.linear;
    matrix.f32.fill(0);
    kernels.addElementStiffness(records.ptr, count, pairs.ptr, material.ptr, frames.ptr, matrix.ptr);
    for (let i = 0; i < this.ties.length; i++) {
      const { sums, stiffness } = this.ties[i];
      kernels.addTieStiffness(sums.terms.ptr, sums.count, sums.pairs.ptr, stiffness.ptr, matrix.ptr);
    }
  }

  /**
   * Moves `controls` to the minimum. The first round is the paper's one linear solve, and for gentle motion the last. More follow
   * while the rotations change so much within a round that the energy does not fall as the linear system foretold.
   */
  minimise(): void {
    const { linear, noise, scale } = this;
    linear.setTolerances(SOLVE_TOLERANCE * scale, RELATIVE_TOLERANCE);
    this.evaluate();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const before = this.value;
      this.assemble();
      linear.solve(this.move, this.force);
      const halvings = this.descend();
      if (halvings > MAX_HALVINGS) return;
      if (halvings === 0 && Math.abs(before - linear.fall - this.value) <= ROUND_TOLERANCE * scale + noise) return;
    }
  }

  /**
   * Takes as much of `move` as lowers the energy, or none, and returns how often it was halved. Compression softens a
   * sheet and the matrix leaves that out, so the whole move can overshoot a fold.
   */
  private descend(): number {
    const { controls, start } = this;
    const limit = this.value * (1 + 1e-6) + SOLVE_TOLERANCE * this.scale + this.noise;
    start.f32.set(controls.f32);
    for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
      this.kernels.addScaled(
        controls.ptr,
        start.ptr,
        1,
        this.move.ptr,
        1 / (1 << halvings),
        this.elements.pattern.rows,
      );
      this.evaluate();
      if (this.value <= limit) return halvings;
    }
    controls.f32.set(start.f32);
    this.evaluate();
    return MAX_HALVINGS + 1;
  }
}
