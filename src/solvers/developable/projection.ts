import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { Particles } from "../../cooking/particles.js";
import type { Descent } from "./descent.js";
import { type Jacobian, MIN_COMPLIANCE } from "./jacobian.js";

const MAX_ITERATIONS = 32;
const MAX_HALVINGS = 4;
const MAX_POLISHES = 3;
/** An iteration that leaves this share of the squared error has stalled, and so many in a row end the projection. */
const STALLED = 0.95;
const MAX_STALLS = 5;
/** Links are brought to this share of the limit and no further: a taut edge needs infinite force to reach 0. */
const AIM = 0.3;
/** The compliance that the iterations start with, for each unit of strain. */
const CAUTION = 0.01;

/** Fast projection with a line search (English and Bridson, §5). */
export class Projection {
  /** The strain to bring the links within. */
  limit = 0;
  /** The share of the diagonal that is added to it. */
  compliance = 0;
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  /** The nodes at the start of the latest `finish`, and of its latest iteration. */
  private readonly saved: Block;
  private readonly base: Block;
  private readonly step: Block;

  constructor(
    private readonly nodes: Particles,
    private readonly descent: Descent,
  ) {
    this.saved = this.arena.vectors(nodes.padded);
    this.base = this.arena.vectors(nodes.padded);
    this.step = this.arena.vectors(nodes.padded);
  }

  /** A substep's first iteration, which also applies bending and `push`, and is always taken whole. */
  begin(jacobian: Jacobian, push: Block): void {
    jacobian.allowed = 0;
    jacobian.compliance = this.compliance;
    jacobian.linearize();
    jacobian.findCorrection();
    this.move(this.descent.applyForces(jacobian, push), 1);
  }

  /** Moves the nodes until no link is strained by over `limit`, or no more can be done. See `jacobian.strain`. */
  finish(jacobian: Jacobian): void {
    const { limit } = this;
    jacobian.allowed = AIM * limit;
    jacobian.measure();
    jacobian.compliance = Math.max(this.compliance, CAUTION * jacobian.strain);
    this.saved.f32.set(this.nodes.position.f32);
    for (let i = 0, stalls = 0; i < MAX_ITERATIONS && stalls < MAX_STALLS && jacobian.strain > limit; i++) {
      const before = jacobian.error;
      jacobian.linearize();
      jacobian.findCorrection();
      // What a step leaves is mostly local, and one plain iteration removes that.
      const halvings = this.search(jacobian, i === 0 ? jacobian.move : this.descent.smooth(jacobian));
      // Levenberg and Marquardt: trust the linear model more after a whole step, and less after a shortened one.
      jacobian.compliance = Math.max(jacobian.compliance * (halvings === 0 ? 1 / 3 : 1 << halvings), MIN_COMPLIANCE);
      stalls = jacobian.error < STALLED * before ? 0 : stalls + 1;
    }
  }

  /** Puts the nodes back where the latest `finish` found them. */
  undo(): void {
    this.nodes.position.f32.set(this.saved.f32);
  }

  dispose(): void {
    this.arena.dispose();
  }

  /** Takes `move`, halved until it lowers the error. Returns how often that was. */
  private search(jacobian: Jacobian, move: Block): number {
    const { nodes, base, step } = this;
    const before = jacobian.error;
    step.f32.set(move.f32);
    base.f32.set(nodes.position.f32);
    for (let halvings = 0; ; halvings++) {
      this.move(step, 1);
      this.polish(jacobian);
      if (jacobian.error < before || jacobian.strain <= this.limit || halvings === MAX_HALVINGS) return halvings;
      nodes.position.f32.set(base.f32);
      this.kernels.scale(step.ptr, nodes.count, 0.5);
    }
  }

  /** A good step turns links, and so stretches them a little. The old factor removes that at a tenth of the cost. */
  private polish(jacobian: Jacobian): void {
    jacobian.measure();
    for (let i = 0; i < MAX_POLISHES && jacobian.strain > this.limit; i++) {
      const before = jacobian.error;
      jacobian.findCorrection();
      this.move(jacobian.move, 1);
      jacobian.measure();
      if (jacobian.error < before / 2) continue;
      if (jacobian.error < before) return;
      this.move(jacobian.move, -1);
      return jacobian.measure();
    }
  }

  private move(by: Block, sign: number): void {
    this.kernels.addScaled(this.nodes.position.ptr, by.ptr, this.nodes.count, sign);
  }
}
