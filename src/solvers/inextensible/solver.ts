import type { Substep } from "../../collision/constraint.js";
import { projectionKernels } from "../../kernels/generated/projection.js";
import { Block } from "../../kernels/heap.js";
import { Bdf2 } from "../common/bdf2.js";
import type { Tethers } from "../common/tethers.js";
import { Threads } from "../common/threads.js";
import type { Solver, SolverHost } from "../solver.js";
import { PlateBending } from "../common/plate-bending.js";
import { StrainLimit } from "./limit.js";

const MIN_SUBSTEPS = 16;
const MAX_SUBSTEPS = 64;
/** BDF2 rebounds from a hard stop, so cloth would chatter on the tethers that shear leaves half taut. */
const TETHER_FIRMNESS = 0.3;

/** BDF2 and fast projection: thread by thread, and then over the whole cloth for what is left. */
export class InextensibleSolver implements Solver {
  defaultSubsteps = 0;
  readonly interpolates = true;
  private readonly threads: Threads;
  private readonly stepper: Bdf2;
  private readonly bending: PlateBending;
  private readonly limit: StrainLimit;
  /** The positions before a substep's collisions, which show what they moved. */
  private readonly untouched: Block;
  private tethers: Tethers | undefined = undefined;
  /** The substep, and the move that a force gives a unit mass in it. Kept boxed, so that passing them allocates nothing. */
  private seconds: number | undefined = undefined;
  private scale: number | undefined = undefined;

  constructor(private readonly host: SolverHost) {
    this.threads = new Threads(host, false);
    this.stepper = new Bdf2(host.particles);
    this.untouched = new Block(16 * host.particles.padded);
    // The larger of BDF2's two factors of h², so that one matrix serves the first step too.
    this.bending = new PlateBending(host, 1 / 2);
    this.limit = new StrainLimit(host, this.threads.lengths);
  }

  get limitMet(): boolean {
    return this.limit.met;
  }

  refresh(): void {
    const { sheet, settings } = this.host;
    this.tethers = this.threads.lengths.retether(this.tethers);
    this.tethers.firmness = TETHER_FIRMNESS;
    // A substep must resolve the sideways swing of the most loaded thread, as in the real-time solver.
    const swing = Math.sqrt((9.81 * Math.max(this.tethers.load, Math.sqrt(sheet.count))) / sheet.spacing);
    this.defaultSubsteps = Math.min(Math.max(Math.ceil(swing / 20), MIN_SUBSTEPS), MAX_SUBSTEPS);
    this.bending.prepare(1 / (60 * (settings.substeps === "auto" ? this.defaultSubsteps : settings.substeps)));
    this.limit.refresh();
  }

  restart(): void {
    this.stepper.restart();
    this.limit.restart();
  }

  takeOver(): void {
    this.threads.lengths.start(this.tethers!);
  }

  step(step: Substep): void {
    const { host, stepper, threads, untouched } = this;
    const tethers = this.tethers!;
    const scale = stepper.forceScale * step.seconds * step.seconds;
    if (this.seconds !== step.seconds) this.seconds = step.seconds;
    if (this.scale !== scale) this.scale = scale;
    threads.lengths.advance(step, tethers);
    host.accelerate(this.seconds, true);
    stepper.predict(this.seconds);
    host.movePins(step);
    this.bending.apply(host.particles.position.ptr, step, stepper);
    threads.lengths.tether(tethers);
    threads.resistShear(tethers.shearShare * this.scale);
    threads.begin(step);
    threads.solve(step, tethers.overstretch);
    projectionKernels().copy(untouched.ptr, host.particles.position.ptr, 16 * host.particles.padded);
    host.collide(step);
    this.limit.holdSubstep(step, tethers);
    // Threads carry an obstacle's blow through the whole cloth.
    stepper.finish(this.seconds, host.contacts.near ? undefined : untouched);
  }

  present(drawn: Block): void {
    this.host.ornaments?.match(drawn);
    this.limit.holdFrame(drawn);
  }

  carry(transform: Block): void {
    this.stepper.carry(transform);
  }

  dispose(): void {
    for (const part of [this.tethers, this.threads, this.stepper, this.bending, this.limit]) part?.dispose();
    this.untouched.free();
  }
}
