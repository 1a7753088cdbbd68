import type { Substep } from "../../collision/constraint.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import type { Block } from "../../kernels/heap.js";
import type { Solver, SolverHost } from "../solver.js";
import type { Tethers } from "../common/tethers.js";
import { Threads } from "../common/threads.js";
import { Bending } from "../common/bending.js";
import type { PlateBending } from "../common/plate-bending.js";
import { WarmStart } from "./warm-start.js";

/** The longest that air and bending forces are held, in seconds. */
const MAX_HOLD = 1 / 60;
/** The air may pass this many particles while its force is held. */
const MAX_AIR_TRAVEL = 1.5;

/**
 * For cloth that hangs free, is worn, or meets obstacles: the fewest substeps; the swing of a thread, in rad/s, that calls
 * for each one; and the share of `WarmStart`. Blows from obstacles need the most substeps, and change the loads too
 * abruptly to be guessed. A body is round and slippery, and its garments are held near their pose.
 */
const FREE = { least: 4, rate: 35, share: 0.45 };
const WORN = { least: 3, rate: 40, share: 0.3 };
/** A skirt must buckle into pleats, which takes more to come to rest than a cape's hang does. */
const WORN_TUBE = { least: 4, rate: 40 };
const COLLIDING = { least: 8, rate: 20, share: 0 };
/** A garment takes a substep for each of these m/s at which limbs strike it, as legs do a skirt in a run. */
const IMPACT_A_SUBSTEP = 1.6;

/** Small steps with tethers, and fast projection thread by thread. */
export class RealtimeSolver implements Solver {
  readonly linearCost = true;
  private readonly kernels = realtimeKernels();
  private readonly threads: Threads;
  private readonly bending: Bending;
  private readonly warmStart: WarmStart;
  /** How fast the most loaded thread swings sideways, in rad/s. */
  private swingRate = 0;
  /** Whether it has met anything since it was put in place. */
  private hasCollided = false;
  private tethers: Tethers | undefined;
  private substepsHeld = 0;
  /** Whether `acceleration` holds this solver's steady forces. */
  private holding = false;

  constructor(
    private readonly host: SolverHost,
    Plate?: typeof PlateBending,
  ) {
    this.threads = new Threads(host);
    this.bending = new Bending(host, Plate);
    this.warmStart = new WarmStart(host);
  }

  get defaultSubsteps(): number {
    const { contacts, settings, jumped } = this.host;
    this.hasCollided =
      (this.hasCollided && !jumped) || contacts.near || settings.selfCollision || settings.clothCollision;
    const worn = this.threads.lengths.threads.hasRings ? WORN_TUBE : WORN;
    const { least, rate } = contacts.isWorn ? worn : this.hasCollided ? COLLIDING : FREE;
    const struck = contacts.isWorn ? contacts.impact / IMPACT_A_SUBSTEP : 0;
    return Math.ceil(Math.min(Math.max(this.swingRate / rate, this.bending.substeps, struck, least), 64));
  }

  refresh(): void {
    const { sheet, pinned } = this.host;
    this.tethers = this.threads.lengths.retether(this.tethers);
    this.bending.refresh();
    // A thread that carries n particles swings sideways at about √(n g / spacing) rad/s, and a substep must resolve that.
    const load = Math.max(Math.min(this.tethers.load, (2 * sheet.count) / pinned.length), Math.sqrt(sheet.count));
    this.swingRate = Math.sqrt((load * 9.81) / sheet.spacing);
    this.restart();
  }

  restart(): void {
    this.holding = false;
    this.substepsHeld = 0;
    this.warmStart.restart();
  }

  carry(transform: Block): void {
    this.warmStart.carry(transform);
  }

  takeOver(): void {
    this.threads.lengths.start(this.tethers!);
  }

  /** Whether this frame's first pass over the threads depends on nothing but the sheet. */
  get canShareLanes(): boolean {
    const { contacts, settings } = this.host;
    const { lengths } = this.threads;
    return (
      !contacts.near &&
      settings.passes === "auto" &&
      lengths.bundles === lengths.threads.data &&
      this.tethers!.overstretch < 1e-3
    );
  }

  step(step: Substep): void {
    this.beginStep(step);
    this.endStep(step, true);
  }

  /** All that comes before the threads. */
  beginStep(step: Substep): void {
    const { host } = this;
    const tethers = this.tethers!;
    this.threads.lengths.advance(step, tethers);
    if (this.substepsHeld-- <= 0) this.holdForces(step);
    host.predict(step);
    this.bending.apply(step);
    this.threads.lengths.tether(tethers);
    this.threads.resistShear(tethers.shearShare * step.seconds * step.seconds);
    // Pins that are pulled apart hold the cloth as hard as any obstacle.
    const isHeld = this.threads.begin(step) || this.hasCollided || tethers.overstretch > 1e-3;
    this.warmStart.begin(host.contacts.isWorn ? WORN : isHeld ? COLLIDING : FREE);
  }

  endStep(step: Substep, withThreads: boolean): void {
    const { host } = this;
    const { passes } = host.settings;
    for (let pass = passes === "auto" ? Number(withThreads) : passes; pass > 0; pass--) {
      this.threads.solve(step, Math.max(this.tethers!.overstretch, host.overstretch));
      if (pass > 1) host.ornaments?.apply();
    }
    this.warmStart.end();
    this.threads.end();
    host.collide(step);
    host.updateVelocities(step);
  }

  present(drawn: Block): void {
    // Until its first substep, cloth is drawn just as it was posed.
    if (this.holding) this.threads.present(drawn);
    this.host.ornaments?.match(drawn);
  }

  /** Air, damping and bending are soft and costly, so they are computed once for several substeps. */
  private holdForces(step: Substep): void {
    const { host, bending, kernels } = this;
    const { acceleration, previous, velocity, padded } = host.particles;
    const airHold = (MAX_AIR_TRAVEL * host.sheet.spacing) / host.airSpeed;
    const substeps = bending.limitHold(
      step,
      Math.max(1, Math.floor(Math.min(MAX_HOLD, airHold) / step.seconds + 1e-6)),
    );
    const seconds = substeps * step.seconds;
    const split = substeps > 1 && this.holding;
    this.substepsHeld = substeps - 1;
    this.holding = true;
    // `previous` is free until the prediction that follows.
    if (split) kernels.copyVectors(previous.ptr, acceleration.ptr, padded);
    host.accelerate(seconds, true);
    bending.hold(step, substeps);
    if (split) kernels.splitForces(acceleration.ptr, previous.ptr, velocity.ptr, padded, seconds);
  }

  dispose(): void {
    this.threads.dispose();
    this.bending.dispose();
    this.warmStart.dispose();
    this.tethers?.dispose();
  }
}
