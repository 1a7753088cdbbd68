import { developableKernels } from "../../kernels/generated/developable.js";
import { Block } from "../../kernels/heap.js";
import type { Particles } from "../../mesh/particles.js";
import { type Jacobian, MIN_COMPLIANCE } from "./jacobian.js";
import type { Descent } from "./descent.js";

const X: any = ((globalThis as any).X ??= {});

const MAX_ITERATIONS = 24;
const MAX_HALVINGS = 4;
/** An iteration that leaves this share of the squared error has stalled, and so many in a row end the projection. */
const STALLED = 0.95;
const MAX_STALLS = 3;
/** Links are brought to this share of the limit and no further: a taut edge needs infinite force to reach 0. */
const AIM = 0.6;
/** The compliance that the iterations start with, for each unit of strain. */
const CAUTION = 0.01;
/** Later iterations take the tension as this many times what it is. Smoother moves strain the links less. */
const SMOOTHING = 30;

/** Fast projection with a line search (English and Bridson, §5). */
export class Projection {
  private readonly kernels = developableKernels();
  private readonly saved: Block;

  constructor(
    private readonly nodes: Particles,
    private readonly descent: Descent,
  ) {
    this.saved = new Block(nodes.position.bytes);
  }

  /** A substep's first iteration, which also applies bending and `push`, and is always taken whole. */
  begin(jacobian: Jacobian, compliance: number, push: Block): void {
    jacobian.linearize(X.dz ?? 0, compliance);
    jacobian.findCorrection();
    this.move(this.descent.improve(jacobian, 1, push), 1);
  }

  /** Moves the nodes until no link is strained by over `limit`, or no more can be done. Returns the strain left. */
  finish(jacobian: Jacobian, limit: number, compliance: number): number {
    const allowed = AIM * limit;
    let error = jacobian.measure(allowed);
    const log = [jacobian.strain.toExponential(1)];
    compliance = Math.max(compliance, CAUTION * jacobian.strain);
    this.saved.f32.set(this.nodes.position.f32);
    for (let i = 0, stalls = 0; i < MAX_ITERATIONS && stalls < MAX_STALLS && jacobian.strain > limit; i++) {
      jacobian.linearize(allowed, compliance);
      jacobian.findCorrection();
      // What a step leaves is mostly local, and one plain iteration removes that.
      const move = i === 0 ? jacobian.move : this.descent.improve(jacobian, SMOOTHING);
      const before = error;
      let share = 1;
      this.move(move, 1);
      for (let halvings = 0; ; halvings++) {
        error = jacobian.measure(allowed);
        if (error < before || jacobian.strain <= limit || halvings === MAX_HALVINGS) break;
        share /= 2;
        this.move(move, -share);
      }
      // Levenberg and Marquardt: trust the linear model more after a whole step, and less after a shortened one.
      compliance = Math.max(share === 1 ? compliance / 10 : compliance / share, MIN_COMPLIANCE);
      stalls = error < STALLED * before ? 0 : stalls + 1;
      if (X.log) log.push(jacobian.strain.toExponential(1) + (share < 1 ? "/" + 1 / share : ""));
    }
    if (X.log) console.log(log.join(" "));
    return jacobian.strain;
  }

  /** Puts the nodes back where the latest `finish` found them. */
  undo(): void {
    this.nodes.position.f32.set(this.saved.f32);
  }

  dispose(): void {
    this.saved.free();
  }

  private move(by: Block, share: number): void {
    this.kernels.addScaled(this.nodes.position.ptr, by.ptr, this.nodes.count, share);
  }
}
