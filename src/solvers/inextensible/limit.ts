import type { Substep } from "../../collision/constraint.js";
import { projectionKernels } from "../../kernels/generated/projection.js";
import type { Block } from "../../kernels/heap.js";
import type { SolverHost } from "../solver.js";
import type { RestLengthBlend } from "../common/rest-length-blend.js";
import { type Goal, Projection } from "./projection.js";

/** The share of `maxStrain` that is used. The rest is for rounding on the way into the mesh. */
const MARGIN = 0.9;
/** How far past the limit an edge may go in a substep that is not drawn. */
const LEEWAY = 0.1;
/** How fast a wedge may press a particle into an obstacle, in m/s. Contacts ease it out faster than this. */
const SINKING_SPEED = 0.25;
/** The most global solves for a drawn frame, and for the substeps of 1/60 s. */
const FRAME_SOLVES = 20;
const SUBSTEP_SOLVES = 30;
/** Contacts are found again after a move of this share of the particle spacing or half the thickness, this often at most. */
const REFIND_MOVE = 0.1;
const MAX_REFINDS = 2;
/** Missing the limit by less than this is not failing: a limit too fine for float32 must not do worse than a coarser one. */
const NEAR_MISS = 0.002;
/** After failing for this long, in seconds, the limit is tried only at this interval. */
const PATIENCE = 0.1;
const RETRY = 0.25;

/**
 * Finishes what the thread passes leave. A drawn frame is always projected to `maxStrain`; a substep only when it is far
 * out, since a global solve costs as much as ten substeps.
 */
export class StrainLimit {
  met = true;
  private readonly projection: Projection;
  private readonly inFrame: Goal = { strain: 0, depth: 0, solves: 0 };
  private readonly inSubstep: Goal = { strain: 0, depth: 0, solves: SUBSTEP_SOLVES };
  /** Simulated seconds since a frame met its goal, and since one tried to. */
  private sinceMet = 0;
  private sinceTried = 0;
  private failing = false;
  /** Whether the pins are further apart than cloth within the limit can reach. */
  private hopeless = false;

  constructor(
    private readonly host: SolverHost,
    private readonly lengths: RestLengthBlend,
  ) {
    this.projection = new Projection(host, lengths);
  }

  refresh(): void {
    const { maxStrain, thickness } = this.host.settings;
    this.projection.refresh();
    this.inFrame.strain = MARGIN * maxStrain;
    this.inFrame.depth = 2e-4 + thickness / 4;
    this.inSubstep.strain = maxStrain + LEEWAY;
    this.restart();
  }

  restart(): void {
    this.failing = this.hopeless = false;
    this.sinceMet = this.projection.planes.count = 0;
  }

  /** Call after `collide`. */
  holdSubstep(step: Substep, pins: { overstretch: number }): void {
    const { host, projection, inSubstep } = this;
    const { position } = host.particles;
    this.hopeless = pins.overstretch > host.settings.maxStrain + this.lengths.allowance;
    this.sinceMet += step.seconds;
    this.sinceTried += step.seconds;
    inSubstep.depth = SINKING_SPEED * step.seconds;
    inSubstep.solves = Math.min(inSubstep.solves + 60 * SUBSTEP_SOLVES * step.seconds, SUBSTEP_SOLVES);
    projection.planes.read(host.contacts, position);
    if (this.hopeless || this.hasGivenUp) return;
    for (let refinds = 0; ; refinds++) {
      if (!projection.run(position, inSubstep)) return this.withholdSpeed();
      const slight = Math.min(REFIND_MOVE * host.sheet.spacing, host.settings.thickness / 2);
      if (projection.moved < slight || !host.contacts.near) return;
      host.contacts.find(step);
      host.collide(step);
      projection.planes.read(host.contacts, position);
      if (refinds === MAX_REFINDS) return;
    }
  }

  holdFrame(drawn: Block): void {
    const { projection, inFrame, hasGivenUp } = this;
    const tries = !this.hopeless && (!hasGivenUp || this.sinceTried >= RETRY);
    inFrame.solves = tries ? FRAME_SOLVES : 0;
    if (tries) this.sinceTried = 0;
    let reached = projection.run(drawn, inFrame);
    if (!reached && tries && this.host.contacts.isWorn) {
      // A limb that sweeps past the pins leaves the cloth no way round it. The garment keeps its length, and lets it in.
      projection.planes.count = 0;
      inFrame.solves = FRAME_SOLVES;
      reached = projection.run(drawn, inFrame);
    }
    const near = tries && projection.strain < inFrame.strain + NEAR_MISS && projection.depth <= inFrame.depth;
    this.failing = !reached && !near;
    if (!this.failing) this.sinceMet = 0;
    // A failed try is worth drawing while it is brief. Shown now and then, it would be a twitch.
    else if (hasGivenUp) drawn.f32.set(projection.start.f32);
    const strain = (1 + projection.strainOfAll) * (1 + this.lengths.allowance) - 1;
    this.met = !this.failing && strain <= this.host.settings.maxStrain;
  }

  dispose(): void {
    this.projection.dispose();
  }

  private get hasGivenUp(): boolean {
    return this.failing && this.sinceMet > PATIENCE;
  }

  /** Moves the substep's start along with a projection that failed. Its pulls have no bound, so they must not become speed. */
  private withholdSpeed(): void {
    const { start } = this.projection;
    const { position, previous } = this.host.particles;
    projectionKernels().addScaled(start.ptr, position.ptr, start.bytes, -1);
    projectionKernels().addScaled(previous.ptr, start.ptr, start.bytes, -1);
  }
}
