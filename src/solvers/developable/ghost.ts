import type { Substep } from "../../collision/constraint.js";
import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { Cholesky, type CholeskyPattern, analyse } from "../../linalg/cholesky.js";
import type { Particles } from "../../cooking/particles.js";
import type { Sheet } from "../../cooking/sheet.js";
import type { SolverHost } from "../solver.js";
import { type Elements, averageSums, findElements } from "./elements.js";
import { forEachProduct } from "./rows.js";

/** For `sheet.derive`: the pattern of A Aᵀ. */
function feedbackPattern(sheet: Sheet, arena: Arena): CholeskyPattern {
  const { edges } = sheet.derive(findElements);
  const pairs: number[] = [];
  forEachProduct(
    averageSums(sheet, edges),
    edges.count,
    () => 1,
    (i, j) => i !== j && pairs.push(i, j),
  );
  return analyse(sheet.count, pairs, arena);
}

/** The conforming mesh that is drawn and that collides (English and Bridson, §4). It is the cloth's shared particles. */
export class Ghost {
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  private readonly elements: Elements;
  /** A M⁻¹ Aᵀ, factored. */
  private readonly matrix: Cholesky;
  /** How far contacts moved each particle's `position`, and its `previous`. */
  private readonly pushed: Block;
  private readonly lifted: Block;
  private readonly moved: Block;

  constructor(
    private readonly host: SolverHost,
    private readonly nodes: Particles,
  ) {
    const { sheet, particles } = host;
    this.elements = sheet.derive(findElements);
    this.matrix = new Cholesky(sheet.derive(feedbackPattern));
    this.moved = this.arena.vectors(nodes.padded);
    this.pushed = this.arena.vectors(particles.padded);
    this.lifted = this.arena.vectors(particles.padded);
  }

  /** The nodes' masses changed. */
  refresh(): void {
    const { sheet } = this.host;
    const { edges } = this.elements;
    const position = this.nodes.position.f32;
    const sums = averageSums(sheet, edges);
    const values = this.matrix.values.f32;
    let pair = sheet.count;
    forEachProduct(
      sums,
      edges.count,
      // Fixed nodes keep their place in the pattern.
      (node) => position[4 * node + 3] || 1e-60,
      (i, j, product) => (values[i === j ? i : pair++] = product),
    );
    this.matrix.factor();
  }

  /** Starts the nodes from the particles, as conforming elements. */
  placeNodes(): void {
    const { position, velocity } = this.host.particles;
    this.elements.interpolate.multiply(this.nodes.position, position);
    this.elements.interpolate.multiply(this.nodes.velocity, velocity);
  }

  /**
   * Averages the nodes into the particles (eq. 3), collides those, and feeds their corrections back. Returns whether
   * anything touched.
   *
   * No push is carried into the next step. That would keep a sheet from sinking into its contacts, but it would lag the
   * sheet's motion, and so keep it shaking.
   */
  collide(step: Substep): boolean {
    const { host, kernels, nodes, pushed, lifted } = this;
    const { position, previous, count } = host.particles;
    this.elements.average.multiply(position, nodes.position);
    host.movePins(step);
    pushed.f32.set(position.f32);
    lifted.f32.set(previous.f32);
    host.collide(step);

    if (!kernels.subtract(pushed.ptr, position.ptr, pushed.ptr, count)) return false;
    this.feedBack(nodes.position, pushed);
    // Cloth that starts inside an obstacle is eased out by moving `previous` too, which gives it no speed.
    if (kernels.subtract(lifted.ptr, previous.ptr, lifted.ptr, count)) this.feedBack(nodes.previous, lifted);
    return true;
  }

  /** Whether contacts hold a particle over half a spacing from where the elements would have it. */
  isTorn(): boolean {
    const { particles, sheet } = this.host;
    this.elements.average.multiply(this.pushed, this.nodes.position);
    const wanted = this.pushed.f32;
    const position = particles.position.f32;
    for (let at = 0; at < 4 * sheet.count; at += 4) {
      const x = position[at] - wanted[at];
      const y = position[at + 1] - wanted[at + 1];
      const z = position[at + 2] - wanted[at + 2];
      if (position[at + 3] > 0 && 4 * (x * x + y * y + z * z) > sheet.spacing * sheet.spacing) return true;
    }
    return false;
  }

  updateVelocities(): void {
    this.elements.average.multiply(this.host.particles.velocity, this.nodes.velocity);
  }

  dispose(): void {
    this.matrix.dispose();
    this.arena.dispose();
  }

  /** Adds to `out` the least motion whose average is `correction`, which is used up: eq. 4 to 6, weighted by mass. */
  private feedBack(out: Block, correction: Block): void {
    const { kernels, moved } = this;
    const { average, edges } = this.elements;
    this.matrix.solveVectors(correction);
    moved.f32.fill(0);
    average.addTransposed(moved, correction);
    kernels.scaleByW(moved.ptr, this.nodes.position.ptr, edges.count, false);
    kernels.addScaled(out.ptr, moved.ptr, edges.count, 1);
  }
}
