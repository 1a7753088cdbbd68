import type { ClothState, Substep } from "../../collision/constraint.js";
import type { Baselines } from "../../cooking/baselines.js";
import { indicesWhere } from "../../cooking/points.js";
import { distance } from "../../cooking/sheet.js";
import { threadBundles } from "../../cooking/thread-bundles.js";
import { limitsKernels } from "../../kernels/generated/limits.js";
import type { Arena, Block } from "../../kernels/heap.js";
import { foldGroups } from "./folds.js";

/** At a stiffness of s, a particle swings about its target at this times s², in rad/s. Gravity then sags it by g / ω². */
export const TOP_FREQUENCY = 60;
const DAMPING_RATIO = 1;
/** The automatic spring as a share of gravity's own pull on a pendulum: too little to hold a hem out. */
const PENDULUM_SHARE = 0.11;
/** Along its baselines, cloth holds itself straight over this share of its length. Across them it stays limp. */
const BENDING_LENGTH = 0.12;
/** The cosine of the angle from its pose beyond which a thread, or a ring, is turned back, and how fast, in rad/s. */
const TURN_LIMIT = 0.2;
const RING_TURN_LIMIT = -0.6;
const TURN_FREQUENCY = 90;
/**
 * What `openFolds` takes in a substep, where it gives speed and must be gentle, and on the drawn frame, where it does not.
 * The limits are the cosines of about 70° and 55°.
 */
const FOLDS = { limit: 0.35, gain: 2, most: 0.38 };
export const DRAWN_FOLDS = { limit: 0.57, gain: 2, most: 0.8 };
const DRAWN_FOLD_PASSES = 4;

/** For a particle that hangs `drop` metres from the pins. A pendulum has ω² = g / drop, so it suits any size of garment. */
export function automaticStiffness(drop: number): number {
  return Math.min(1, Math.sqrt(Math.sqrt((PENDULUM_SHARE * 9.81) / drop) / TOP_FREQUENCY));
}

/**
 * Returns cloth to its modelled shape. A spring of the given stiffness draws each particle to its target. Whatever the
 * stiffness, folds stay round, hems do not curl, and threads do not turn back on themselves.
 */
export class ShapeStiffness {
  private readonly kernels = limitsKernels();
  /** Each particle's ω. */
  private readonly frequencies: Block;
  /** The input of the `straighten` kernel. */
  private readonly links: Block;
  private readonly linkCount: number;
  /** 0 after a reset, and then counts from 1 in each 1/60 s. */
  private substeps = 0;

  /** `values` has one from 0 to 1 for each particle. */
  constructor(
    private readonly cloth: ClothState,
    values: Float32Array,
    { drop, parents }: Baselines,
    arena: Arena,
  ) {
    const { sheet, particles } = cloth;
    this.frequencies = arena.bytes(4 * particles.padded);
    this.frequencies.f32.set(values.map((value) => TOP_FREQUENCY * value * value));
    const ends = indicesWhere(sheet.count, (p) => values[p] > 0 && parents[parents[p]] >= 0);
    const length = BENDING_LENGTH * ends.reduce((most, p) => Math.max(most, drop[p]), 0);
    this.linkCount = ends.length;
    this.links = arena.bytes(24 * ends.length);
    ends.forEach((p, i) => {
      const [q, r] = [parents[p], parents[parents[p]]];
      const [a, b] = [1 / distance(sheet.rest, p, q), 1 / distance(sheet.rest, q, r)];
      const size = Math.sqrt(a * a + b * b + (a + b) * (a + b));
      this.links.u32.set([16 * p, 16 * q, 16 * r], 6 * i);
      // A strip with the bending length c has the rigidity g c³ for each unit of density.
      this.links.f32.set([a / size, b / size, 9.81 * length * length * length * size * size * a * b], 6 * i + 3);
    });
    sheet.derive(foldGroups);
  }

  /** `last` and `next` hold the targets at the frame's two ends. The costly parts take turns, each for two substeps. */
  apply({ from, to, seconds }: Substep, last: Block, next: Block): void {
    const { kernels, cloth } = this;
    const { position, previous, padded } = cloth.particles;
    kernels.attract(
      position.ptr,
      previous.ptr,
      last.ptr,
      next.ptr,
      this.frequencies.ptr,
      padded,
      from,
      to,
      seconds,
      DAMPING_RATIO,
    );
    // The turns repeat in each 1/60 s. With an odd number of substeps, frames would otherwise differ, and cloth tremble.
    this.substeps = (this.substeps % Math.max(2, Math.round(1 / (60 * seconds)))) + 1;
    if (this.substeps % 2 === 0) return this.openFolds(position, FOLDS);
    const { data, count } = cloth.sheet.derive(threadBundles);
    const scale = 2 * seconds * seconds;
    kernels.straighten(position.ptr, next.ptr, this.links.ptr, this.linkCount, scale);
    kernels.turnBack(
      position.ptr,
      next.ptr,
      data.ptr,
      count,
      TURN_LIMIT,
      RING_TURN_LIMIT,
      Math.min(TURN_FREQUENCY * TURN_FREQUENCY * scale, 0.25),
    );
  }

  present(drawn: Block): void {
    for (let pass = 0; pass < DRAWN_FOLD_PASSES && this.substeps > 0; pass++) this.openFolds(drawn, DRAWN_FOLDS);
  }

  reset(): void {
    this.substeps = 0;
  }

  private openFolds(position: Block, { limit, gain, most }: typeof FOLDS): void {
    const { data, count } = this.cloth.sheet.derive(foldGroups);
    this.kernels.openFolds(position.ptr, data.ptr, count, limit, gain, most);
  }
}
