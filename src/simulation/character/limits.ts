import type { ClothState, Constraint, Substep } from "../../collision/constraint.js";
import type { Baselines } from "../../cooking/baselines.js";
import { computeNormals } from "../../cooking/cells.js";
import { UNLIMITED } from "../../cooking/garment-analysis.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { limitsKernels } from "../../kernels/generated/limits.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { ShapeStiffness } from "./shape-stiffness.js";

/** The backstop is a sphere of this radius, in metres. A plane would also stop cloth that has swung well aside. */
const BACKSTOP_RADIUS = 0.4;
/** New limits close in on moving cloth at this speed, in m/s. */
const CLOSING_SPEED = 1.5;

/** A value for each particle. Distances are in metres. */
export interface LimitValues {
  /** How far it may be from its target. */
  maxDistance: Float32Array | null;
  /** How far it may go behind its target. */
  backstop: Float32Array | null;
  /** An automatic limit yields to the threads. One that was given does not. */
  isAutomatic: { maxDistance: boolean; backstop: boolean };
  /** How firmly it returns to its target, from 0 to 1. */
  shapeStiffness: Float32Array | null;
  baselines: Baselines;
  /** Whether the sheet's normal there points to the front (1) or to the back (−1). */
  side: Int8Array;
}

/** A sphere for each particle, in this frame and the last. */
interface Spheres {
  centres: Block;
  lastCentres: Block;
  radii: Block;
}

/** Max distance, backstop and shape stiffness: they hold each particle near a target, such as its skinned place, and in front of it. */
export class Limits implements Constraint {
  /** In cloth space, four floats a particle. The owner writes them before each frame. */
  readonly targets: Block;
  /** The spheres that keep particles out. One of radius 0 is no backstop. */
  readonly backstops: Spheres | undefined = undefined;
  disturbed = false;
  private readonly arena = new Arena();
  private readonly kernels = limitsKernels();
  private readonly reaches: Spheres;
  /** From each target back along its normal to its backstop's centre. */
  private readonly depths: Block | undefined = undefined;
  private readonly shape: ShapeStiffness | undefined = undefined;
  private fresh = true;
  /** How much looser than their values the limits are, in metres. */
  private slack = 0;
  /** How much of `slack` goes in this frame. */
  private closing = 0;

  constructor(
    private readonly cloth: ClothState,
    readonly values: Readonly<LimitValues>,
  ) {
    const { arena } = this;
    const { padded, count } = cloth.particles;
    const { maxDistance, backstop, side } = values;
    const list = (valueOf: (p: number) => number, spare: number): Block =>
      arena.copy(new Float32Array(padded).map((_, p) => (p < count ? valueOf(p) : spare)));
    const spheres = (radii: Block): Spheres => ({
      centres: arena.vectors(padded),
      lastCentres: arena.vectors(padded),
      radii,
    });
    this.reaches = spheres(list((p) => Math.min(maxDistance?.[p] ?? UNLIMITED, UNLIMITED), UNLIMITED));
    this.targets = this.reaches.centres;
    if (values.shapeStiffness) this.shape = new ShapeStiffness(cloth, values.shapeStiffness, values.baselines, arena);
    if (!backstop) return;
    this.backstops = spheres(list((p) => (backstop[p] < UNLIMITED ? BACKSTOP_RADIUS : 0), 0));
    this.depths = list((p) => side[p] * (Math.min(backstop[p], UNLIMITED) + BACKSTOP_RADIUS), 0);
  }

  beginFrame(seconds: number): void {
    this.closing = CLOSING_SPEED * seconds;
    const { cloth, targets, reaches, backstops } = this;
    const { count } = cloth.particles;
    this.disturbed =
      this.fresh || this.slack > 0 || !baseKernels().areClose(targets.ptr, reaches.lastCentres.ptr, count, 1e-5);
    if (backstops && this.disturbed) {
      computeNormals(cloth.sheet, targets, backstops.centres);
      this.kernels.placeBehind(backstops.centres.ptr, targets.ptr, this.depths!.ptr, count);
    } else backstops?.centres.f32.set(backstops.lastCentres.f32);
    if (!this.fresh) return;
    this.fresh = false;
    this.endFrame();
    // Cloth that is beyond new limits is drawn in, not flung.
    this.slack = Math.max(this.overshoot(reaches, 1), backstops ? this.overshoot(backstops, -1) : 0);
  }

  guide(step: Substep): void {
    const { reaches, values } = this;
    this.shape?.apply(step, reaches.lastCentres, reaches.centres);
    if (values.maxDistance && values.isAutomatic.maxDistance) this.confine(reaches, 1, step, 0);
    if (values.backstop && values.isAutomatic.backstop) this.confine(this.backstops!, -1, step, 0);
  }

  present(drawn: Block): void {
    this.shape?.present(drawn);
  }

  get supports(): boolean {
    const { maxDistance, backstop, isAutomatic } = this.values;
    return (!!maxDistance && !isAutomatic.maxDistance) || (!!backstop && !isAutomatic.backstop);
  }

  support(step: Substep, supports: number): void {
    const { maxDistance, backstop, isAutomatic } = this.values;
    if (maxDistance && !isAutomatic.maxDistance) this.confine(this.reaches, 1, step, supports);
    if (backstop && !isAutomatic.backstop) this.confine(this.backstops!, -1, step, supports);
  }

  apply(step: Substep): void {
    this.support(step, 0);
  }

  endFrame(): void {
    // A pose that creeps is compared with the last one that counted, so its motion is not lost.
    if (!this.disturbed) return;
    this.slack = Math.max(0, this.slack - this.closing);
    this.reaches.lastCentres.f32.set(this.targets.f32);
    this.backstops?.lastCentres.f32.set(this.backstops.centres.f32);
  }

  carry(transform: Block): void {
    const { count } = this.cloth.particles;
    baseKernels().transform(this.reaches.lastCentres.ptr, count, transform.ptr, true);
    if (this.backstops) baseKernels().transform(this.backstops.lastCentres.ptr, count, transform.ptr, true);
  }

  reset(): void {
    this.fresh = true;
    this.shape?.reset();
  }

  dispose(): void {
    this.arena.dispose();
  }

  private overshoot({ centres, radii }: Spheres, side: number): number {
    const { position, count } = this.cloth.particles;
    let most = 0;
    for (let p = 0; p < count; p++) {
      let squared = 0;
      for (let i = 4 * p; i < 4 * p + 3; i++) squared += (position.f32[i] - centres.f32[i]) ** 2;
      most = Math.max(most, side * (Math.sqrt(squared) - radii.f32[p]));
    }
    return most;
  }

  private confine({ centres, lastCentres, radii }: Spheres, side: number, step: Substep, supports: number): void {
    const { position, padded } = this.cloth.particles;
    const slack = Math.max(0, this.slack - this.closing * step.to);
    this.kernels.confine(position.ptr, lastCentres.ptr, centres.ptr, radii.ptr, padded, step.to, side, slack, supports);
  }
}
