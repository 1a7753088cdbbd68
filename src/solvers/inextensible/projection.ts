import { projectionKernels } from "../../kernels/generated/projection.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { SolverHost } from "../solver.js";
import type { RestLengthBlend } from "../common/rest-length-blend.js";
import { type Aim, NewtonStep } from "./newton-step.js";
import { Planes } from "./planes.js";

/** Edges are brought to this share of the goal, so that what a linear step leaves is still within it. */
const TARGET = 0.5;
/** An edge begins to give way when its slack is this share of the worst error. */
const BAND = 0.03;
/** D over the diagonal, at first and at least. A taut thread between two pins is singular without it. */
const COMPLIANCE = 1e-4;
const LEAST_COMPLIANCE = 2e-6;
const MAX_HALVINGS = 5;
/** A projection ends when this many steps have found no way down. */
const MAX_STALLS = 2;

/** What a projection must reach, and what it may spend. */
export interface Goal {
  strain: number;
  /** How far a particle may be left behind a contact plane, in metres. */
  depth: number;
  /** Counts down. */
  solves: number;
}

/**
 * Repeats global solves until edges and contacts are within a goal. A step is halved until it lowers the error, and a
 * step that had to be halved makes the next one more cautious, as in Levenberg and Marquardt's method.
 */
export class Projection {
  readonly planes = new Planes();
  /** As last measured: the largest strain of an edge that can move, and of any edge, even one between two pins. */
  strain = 0;
  strainOfAll = 0;
  /** As last measured, the furthest that a particle is behind a contact plane, in metres. */
  depth = 0;
  /** How far the latest `run` may have moved a particle, in metres. */
  moved = 0;
  /** The sum of squares that each step must lower. */
  private error = 0;
  private readonly aim: Aim = { target: 0, compliance: COMPLIANCE, band: 0 };
  private readonly kernels = projectionKernels();
  private readonly arena = new Arena();
  private readonly measures = this.arena.vectors(2);
  private readonly stepStart: Block;
  /** Where the latest `run` that had work to do started. */
  readonly start: Block;
  private step: NewtonStep | undefined = undefined;

  constructor(
    private readonly host: SolverHost,
    private readonly lengths: RestLengthBlend,
  ) {
    this.start = this.arena.vectors(host.particles.padded);
    this.stepStart = this.arena.vectors(host.particles.padded);
  }

  /** Does the symbolic work for the present ornaments. */
  refresh(): void {
    if (this.step && this.step.ornaments === this.host.ornaments) return;
    const step = new NewtonStep(this.host);
    this.step?.dispose();
    this.step = step;
  }

  /** Returns whether the goal was met. If not, the error is still no larger than it was. */
  run(position: Block, goal: Goal): boolean {
    const { aim, planes } = this;
    const step = this.step!;
    aim.target = TARGET * goal.strain;
    aim.compliance = COMPLIANCE;
    this.moved = 0;
    this.measure(position, -1);
    if (this.meets(goal)) return true;
    this.kernels.copy(this.start.ptr, position.ptr, this.start.bytes);
    step.begin();
    for (let stalls = 0; goal.solves >= 1 && stalls < MAX_STALLS;) {
      goal.solves--;
      aim.band = BAND * Math.max(this.strain - aim.target, this.depth / this.host.sheet.spacing);
      step.solve(position, this.lengths.bundles, planes, aim);
      const halvings = this.descend(position);
      if (this.meets(goal)) return true;
      if (halvings > MAX_HALVINGS) stalls++;
      aim.compliance =
        halvings > 0 ? aim.compliance * (2 << halvings) : Math.max(aim.compliance / 10, LEAST_COMPLIANCE);
    }
    return false;
  }

  dispose(): void {
    this.step?.dispose();
    this.planes.dispose();
    this.arena.dispose();
  }

  private meets(goal: Goal): boolean {
    return this.strain <= goal.strain && this.depth <= goal.depth;
  }

  /** Makes as much of the step as lowers the error. Returns how often it was halved; past the limit, nothing moved. */
  private descend(position: Block): number {
    const { kernels, host, planes, stepStart, error } = this;
    const step = this.step!;
    const { padded } = host.particles;
    kernels.copy(stepStart.ptr, position.ptr, stepStart.bytes);
    for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
      const moved = kernels.moveBy(position.ptr, stepStart.ptr, step.moves.ptr, padded, 1 / (1 << halvings));
      host.ornaments?.match(position);
      this.measure(position, halvings);
      // The measures pass over NaN, but `moved` does not.
      if (!(this.error < error && moved < Infinity)) continue;
      this.moved += moved;
      step.accept(halvings);
      kernels.reopenPlanes(planes.data.ptr, planes.count);
      return halvings;
    }
    position.f32.set(stepStart.f32);
    this.measure(position, -1);
    return MAX_HALVINGS + 1;
  }

  /** `position` is the start of a step plus its moves, halved `halvings` times; or with −1, the start alone. */
  private measure(position: Block, halvings: number): void {
    const { kernels, measures, lengths, planes } = this;
    const { spacing } = this.host.sheet;
    const share = halvings < 0 ? 0 : 1 / (1 << halvings);
    kernels.measureStrain(measures.ptr, position.ptr, lengths.bundles.ptr, lengths.threads.count, this.aim.target);
    kernels.measurePlanes(measures.ptr + 16, planes.data.ptr, planes.count, this.step!.moves.ptr, share);
    const values = measures.f32;
    this.strain = values[0];
    this.strainOfAll = values[1];
    this.depth = values[4];
    this.error = values[2] + values[5] / (spacing * spacing);
  }
}
