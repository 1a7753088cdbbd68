import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { Particles } from "../../mesh/particles.js";
import type { Hessian } from "./hessian.js";
import type { Jacobian } from "./jacobian.js";

const X: any = ((globalThis as any).X ??= {});
/** Each iteration leaves about a fifth of the error. */
const MAX_ITERATIONS = 6;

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
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  private readonly residual: Block;
  private readonly direction: Block;
  private readonly work: Block;
  private readonly total: Block;
  last: Block;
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
    this.last = this.arena.vectors(nodes.padded);
  }

  /**
   * Improves the Jacobian's latest correction and returns it. `tension` scales its multipliers. With `push`, which is
   * how far other forces would move each node by itself, f is those and bending; without, it is 0.
   */
  improve(jacobian: Jacobian, tension: number, push?: Block): Block {
    const { kernels, hessian, residual, work, total, size } = this;
    if (X.mem) {
      const l = jacobian.multipliers.f32;
      X.prev = X.prev?.length === l.length && X.o === this ? X.prev : new Float32Array(l.length);
      X.o = this;
      if (push) X.l0 = l.slice();
      for (let i = 0; i < l.length; i++) l[i] = Math.max(Math.abs(l[i]) * tension, X.mem * X.prev[i]);
      tension = 1;
    } else if (push) tension = X.T0 ?? 1;
    X.push = push;
    hessian.factor(jacobian.constraints.links, jacobian.multipliers, tension);
    total.f32.set(jacobian.move.f32);
    // M δ is a constraint force, so adding it changes nothing but keeps the residual small.
    residual.f32.set(total.f32);
    if (push) kernels.addScaled(residual.ptr, push.ptr, size, 1);
    kernels.scaleByW(residual.ptr, this.nodes.position.ptr, size, true);
    hessian.multiply(work, total);
    kernels.addScaled(residual.ptr, work.ptr, size, -1);
    if (push) hessian.addBending(residual);
    if (push && X.warm) {
      work.f32.set(this.last.f32);
      this.last.f32.set(total.f32);
      this.search(jacobian, 0);
    }
    this.iterate(jacobian);
    if (push && X.warm) kernels.subtract(this.last.ptr, total.ptr, this.last.ptr, size);
    return total;
  }

  dispose(): void {
    this.arena.dispose();
  }

  private iterate(jacobian: Jacobian): void {
    const { kernels, residual, filtered, work, size } = this;
    const position = this.nodes.position.ptr;
    const log = [];
    for (let i = 0, last = 0; i < (X.push ? (X.cg ?? MAX_ITERATIONS) : (X.cg2 ?? 2)); i++) {
      filtered.f32.set(residual.f32);
      kernels.scaleByW(filtered.ptr, position, size, false);
      jacobian.keepTangent(filtered);
      if (X.mem && X.push) {
        const l = jacobian.multipliers.f32;
        X.s = 0;
        for (let i = 0; i < l.length; i++) X.prev[i] = Math.abs(X.l0[i] + l[i]);
      }
      kernels.scaleByW(filtered.ptr, position, size, true);
      work.f32.set(filtered.f32);
      this.hessian.solve(work);
      const progress = kernels.sumProducts(filtered.ptr, work.ptr, size);
      if (X.log) log.push(Math.sqrt(progress / this.enough).toExponential(1));
      if (!(progress > (i === 0 ? 1e-30 : this.enough))) break;
      this.search(jacobian, i > 0 ? progress / last : 0);
      last = progress;
    }
    if (X.log) console.log("cg", log.join(" "));
  }

  /** Goes to the minimum along the tangent part of `work`, plus the share `keep` of the last direction. */
  private search(jacobian: Jacobian, keep: number): void {
    const { kernels, residual, direction, response, work, size } = this;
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
