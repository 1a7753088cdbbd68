import type { Substep } from "../../collision/constraint.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { Cholesky, type CholeskyPattern, analyse } from "../../linalg/cholesky.js";
import type { Particles } from "../../mesh/particles.js";
import type { Sheet } from "../../mesh/sheet.js";
import type { SolverHost } from "../solver.js";
import { type Elements, averageSums, findElements } from "./elements.js";
import { forEachProduct } from "./rows.js";

/** The most of a contact's push that is expected again in the next step, as a share of the particles' spacing. */
const MAX_SUPPORT = 0.25;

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
  /** How far last step's contacts would move each node. */
  readonly push: Block;
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  private readonly elements: Elements;
  /** A M⁻¹ Aᵀ, factored. */
  private readonly matrix: Cholesky;
  /** How far last step's contacts moved each particle. */
  private readonly support: Block;
  private readonly pushed: Block;
  private readonly started: Block;
  private readonly moved: Block;

  constructor(
    private readonly host: SolverHost,
    private readonly nodes: Particles,
  ) {
    const { sheet, particles } = host;
    this.elements = sheet.derive(findElements);
    this.matrix = new Cholesky(sheet.derive(feedbackPattern));
    this.push = this.arena.vectors(nodes.padded);
    this.moved = this.arena.vectors(nodes.padded);
    this.support = this.arena.vectors(particles.padded);
    this.pushed = this.arena.vectors(particles.padded);
    this.started = this.arena.vectors(particles.padded);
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

  forget(): void {
    this.support.f32.fill(0);
    this.push.f32.fill(0);
  }

  carry(transform: Block): void {
    baseKernels().transform(this.support.ptr, this.host.sheet.count, transform.ptr, false);
    baseKernels().transform(this.push.ptr, this.nodes.count, transform.ptr, false);
  }

  /**
   * Averages the nodes into the particles (eq. 3), collides those, and feeds their corrections back. Returns whether
   * anything touched.
   *
   * The step already held last step's `support` as a force, so that a stiff sheet rests on a contact as a whole and is
   * not dented by it. Taking that back first lets the contacts work out their whole push and friction afresh.
   */
  collide(step: Substep): boolean {
    const { host, kernels, nodes, support, pushed, started, moved } = this;
    const { position, previous, count } = host.particles;
    const edges = this.elements.edges.count;
    this.elements.average.multiply(position, nodes.position);
    host.movePins(step);
    kernels.addScaled(position.ptr, support.ptr, count, -1);
    pushed.f32.set(position.f32);
    started.f32.set(previous.f32);
    host.collide(step);

    kernels.subtract(pushed.ptr, position.ptr, pushed.ptr, count);
    const changed = kernels.subtract(support.ptr, pushed.ptr, support.ptr, count) !== 0;
    if (changed) this.feedBack(moved, support);
    support.f32.set(pushed.f32);
    if (!changed) return false;
    kernels.addScaled(nodes.position.ptr, moved.ptr, edges, 1);
    // Cloth that starts inside an obstacle is eased out by moving `previous` too, which gives it no speed.
    if (kernels.subtract(started.ptr, previous.ptr, started.ptr, count) > 0) {
      kernels.addScaled(support.ptr, started.ptr, count, -1);
      this.feedBack(moved, started);
      kernels.addScaled(nodes.previous.ptr, moved.ptr, edges, 1);
    }
    kernels.limitLengths(support.ptr, count, MAX_SUPPORT * host.sheet.spacing + 1e-20);
    started.f32.set(support.f32);
    this.feedBack(this.push, started);
    return true;
  }

  updateVelocities(): void {
    this.elements.average.multiply(this.host.particles.velocity, this.nodes.velocity);
  }

  dispose(): void {
    this.matrix.dispose();
    this.arena.dispose();
  }

  /** The least motion of the nodes whose average is `correction`, which is used up: eq. 4 to 6, weighted by mass. */
  private feedBack(out: Block, correction: Block): void {
    this.matrix.solveVectors(correction);
    out.f32.fill(0);
    this.elements.average.addTransposed(out, correction);
    this.kernels.scaleByW(out.ptr, this.nodes.position.ptr, this.elements.edges.count, false);
  }
}
