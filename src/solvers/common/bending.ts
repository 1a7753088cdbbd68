import type { Substep } from "../../collision/constraint.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Block, scratch } from "../../kernels/heap.js";
import type { PlateBending } from "./plate-bending.js";
import type { SolverHost } from "../solver.js";
import { type WovenHinges, clampedHinges, wovenHinges } from "./hinges.js";

/** The most of a hinge's error that one pass removes. More is unstable when the result is held as an acceleration. */
export const MAX_SHARE = 0.3;
/** A plate's solve costs about this many passes over the hinges. */
const MAX_PASSES = 6;
/** Cloth that would need more substeps than this, at a pass each, is cheaper as a plate. */
const MAX_SUBSTEPS = 16;
const EULER = { forceScale: 1 };

/**
 * Bending at the fabric's rigidity for any substep, in the cheapest way that reaches it. Limp cloth takes one pass over
 * its hinges, held as a force for several substeps. Stiffer cloth takes one or more passes in each substep. The stiffest
 * is solved as a plate.
 */
export class Bending {
  /** The substeps per 1/60 s at which bending costs least. */
  substeps = 0;
  private readonly kernels = realtimeKernels();
  private readonly hinges: WovenHinges;
  private pinned: Uint32Array | undefined = undefined;
  private clamps: Block | undefined = undefined;
  private clampCount = 0;
  private plate: PlateBending | undefined = undefined;
  /** The longest time that one pass can cover at the full rigidity, in seconds. */
  private passTime = Infinity;

  /** `Plate` is large, so the smallest build has none, and its stiffest cloth comes out softer. */
  constructor(
    private readonly host: SolverHost,
    private readonly Plate?: typeof PlateBending,
  ) {
    this.hinges = host.sheet.derive(wovenHinges);
  }

  /** The fabric, masses or pins changed. */
  refresh(): void {
    const { pinned, settings, sheet } = this.host;
    if (this.pinned !== pinned) {
      const words = clampedHinges(this.hinges, (this.pinned = pinned));
      this.clamps?.free();
      this.clamps = words.length > 0 ? new Block(words.byteLength) : undefined;
      this.clamps?.u32.set(words);
      this.clampCount = words.length / 9;
    }
    const { bend, density } = settings.fabric;
    // The smallest hinges may fall short, or slivers would set the cost. The more cells the cloth can stand out over, the
    // more a soft spot shows, so each doubling of (bending length / spacing)³ halves their number.
    const { rates } = this.hinges;
    const stand = bend / (9.81 * density * sheet.spacing * sheet.spacing * sheet.spacing);
    const rate = rates[Math.min(31 - Math.clz32(Math.min(Math.max(stand, 1), 1e9)), rates.length - 1)];
    this.passTime = Math.sqrt((MAX_SHARE * density) / (bend * rate));
    const needed = 1 / (60 * this.passTime);
    this.substeps = needed > MAX_SUBSTEPS && this.Plate ? 0 : Math.min(needed, MAX_SUBSTEPS) / 2;
    this.plate?.invalidate();
  }

  /** How many of `substeps` the forces may be held for. */
  limitHold(step: Substep, substeps: number): number {
    return this.isHeld(step) ? Math.min(substeps, Math.floor(this.passTime / step.seconds)) : substeps;
  }

  /** Adds limp cloth's bending to `acceleration`, to be held for `substeps`. `apply` does the rest. */
  hold(step: Substep, substeps: number): void {
    if (this.isHeld(step)) this.accelerate(step, substeps, scratch(16 * this.host.particles.padded));
  }

  /** Bends the predicted positions of cloth that is too stiff for `hold`. */
  apply(step: Substep): void {
    if (!this.isHeld(step)) this.bend(this.host.particles.position.ptr, step, 1);
  }

  /** Adds bending to `acceleration`, for `substeps`. `ahead` needs a vector for each particle. */
  accelerate(step: Substep, substeps: number, ahead: Block): void {
    const { acceleration, position, velocity, padded } = this.host.particles;
    const seconds = substeps * step.seconds;
    this.kernels.lookAhead(ahead.ptr, position.ptr, velocity.ptr, padded, seconds);
    this.bend(ahead.ptr, step, substeps);
    this.kernels.accelerateTo(acceleration.ptr, ahead.ptr, position.ptr, velocity.ptr, padded, seconds);
  }

  dispose(): void {
    this.clamps?.free();
    this.plate?.dispose();
  }

  private isHeld(step: Substep): boolean {
    return 2 * step.seconds <= this.passTime && this.passTime < Infinity;
  }

  private bend(points: number, step: Substep, substeps: number): void {
    const { kernels, hinges, clamps, host } = this;
    const { bend, density } = host.settings.fabric;
    // A lower level of detail takes fewer substeps and no more passes in each, so it is softer.
    const ratio = (host.lodScale * step.seconds) / this.passTime;
    if (ratio * ratio > MAX_PASSES && this.Plate)
      return (this.plate ??= new this.Plate(host, EULER.forceScale)).apply(points, step, EULER);
    const passes = Math.min(Math.ceil(ratio * ratio), MAX_PASSES);
    const stiffness = (bend * substeps * substeps * step.seconds * step.seconds) / passes;
    for (let pass = 0; pass < passes; pass++) {
      kernels.relaxHinges(points, hinges.data.ptr, hinges.count, stiffness, MAX_SHARE * density);
      if (clamps) kernels.relaxHinges(points, clamps.ptr, this.clampCount, stiffness, MAX_SHARE * density);
    }
  }
}
