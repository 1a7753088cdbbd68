import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { Particles } from "../../cooking/particles.js";
import type { Hessian } from "./hessian.js";
import type { Jacobian } from "./jacobian.js";

/** Limp sheets need two or three iterations, and stiff ones on a fine mesh all of these. */
const MAX_ITERATIONS = 24;
const SMOOTHING_ITERATIONS = 2;
/** Smoothing takes the tension as this many times what it is. */
const SMOOTHING = 30;

/**
 * Turns a step of the projection into one that takes bending and tension implicitly:
 *
 *   minimise δᵀ H δ / 2 − fᵀ δ  with  J δ = −C.
 *
 * The paper has H = M, which needs steps shorter than the fastest ripple. This starts from its answer and goes on by
 * conjugate gradients, preconditioned by H between two projections onto the constraints' tangent.
 */
export class Descent {
  /** The error at which to stop, as the square of a move weighted by mass, in kg·m². */
  enough = 0;
  /** The share of the last direction that the next one keeps. */
  private keep = 0;
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  private readonly residual: Block;
  private readonly direction: Block;
  private readonly work: Block;
  private readonly total: Block;
  private readonly filtered: Block;
  private readonly response: Block;

  constructor(
    private readonly nodes: Particles,
    private readonly hessian: Hessian,
    /** The number of midpoints. */
    private readonly size: number,
  ) {
    this.residual = this.arena.vectors(nodes.padded);
    this.direction = this.arena.vectors(nodes.padded);
    this.work = this.arena.vectors(nodes.padded);
    this.total = this.arena.vectors(nodes.padded);
    this.filtered = this.arena.vectors(nodes.padded);
    this.response = this.arena.vectors(nodes.padded);
  }

  /** Returns the Jacobian's latest correction with bending added, and `push`: how far other forces move each node. */
  applyForces(jacobian: Jacobian, push: Block): Block {
    this.residual.f32.set(push.f32);
    this.start(jacobian, 1);
    this.hessian.addBending(this.residual);
    this.iterate(jacobian, MAX_ITERATIONS);
    return this.total;
  }

  /** Returns the Jacobian's latest correction spread more widely, so that it turns the links less. */
  smooth(jacobian: Jacobian): Block {
    this.residual.f32.fill(0);
    this.start(jacobian, SMOOTHING);
    this.iterate(jacobian, SMOOTHING_ITERATIONS);
    return this.total;
  }

  dispose(): void {
    this.arena.dispose();
  }

  /** Turns the moves in `residual` into f − H δ. `tension` scales the Jacobian's multipliers. */
  private start(jacobian: Jacobian, tension: number): void {
    const { kernels, hessian, residual, work, total, size } = this;
    hessian.factor(jacobian.constraints.links, jacobian.multipliers, tension);
    total.f32.set(jacobian.move.f32);
    // M δ is a constraint force, so adding it changes nothing but keeps the residual small.
    kernels.addScaled(residual.ptr, total.ptr, size, 1);
    kernels.scaleByW(residual.ptr, this.nodes.position.ptr, size, true);
    hessian.multiply(work, total);
    kernels.addScaled(residual.ptr, work.ptr, size, -1);
  }

  private iterate(jacobian: Jacobian, iterations: number): void {
    const { kernels, residual, filtered, work, size } = this;
    const position = this.nodes.position.ptr;
    for (let i = 0, last = 0; i < iterations; i++) {
      filtered.f32.set(residual.f32);
      kernels.scaleByW(filtered.ptr, position, size, false);
      jacobian.keepTangent(filtered);
      kernels.scaleByW(filtered.ptr, position, size, true);
      work.f32.set(filtered.f32);
      this.hessian.solve(work);
      const progress = kernels.sumProducts(filtered.ptr, work.ptr, size);
      if (!(progress > (i === 0 ? 1e-30 : this.enough))) break;
      this.keep = i > 0 ? progress / last : 0;
      this.search(jacobian);
      last = progress;
    }
  }

  /** Goes to the minimum along the tangent part of `work`, plus the share `keep` of the last direction. */
  private search(jacobian: Jacobian): void {
    const { kernels, residual, direction, response, work, size, keep } = this;
    jacobian.keepTangent(work);
    // What stretch remains in the direction is resisted by the links, with the very impulse that the projection gave.
    const links = jacobian.move;
    kernels.scaleByW(links.ptr, this.nodes.position.ptr, size, true);
    this.hessian.multiply(this.filtered, work);
    kernels.addScaled(this.filtered.ptr, links.ptr, size, -1);
    if (keep > 0) {
      kernels.addScaled(work.ptr, direction.ptr, size, keep);
      kernels.addScaled(this.filtered.ptr, response.ptr, size, keep);
    }
    direction.f32.set(work.f32);
    response.f32.set(this.filtered.f32);
    const share =
      kernels.sumProducts(residual.ptr, direction.ptr, size) / kernels.sumProducts(direction.ptr, response.ptr, size);
    if (!Number.isFinite(share)) return;
    kernels.addScaled(this.total.ptr, direction.ptr, size, share);
    kernels.addScaled(residual.ptr, response.ptr, size, -share);
  }
}
