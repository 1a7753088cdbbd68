import type { Substep } from "../../collision/constraint.js";
import type { Arena, Block } from "../../kernels/heap.js";
import type { SolverHost } from "../solver.js";

/** In seconds. */
const FADE_TIME = 1.5;

/**
 * Other modes let a sheet shear and shorten almost freely, and as a shell that pose would hold enough energy to fling
 * it about. So the strain that its weight cannot account for counts as slack at first, and is taken in slowly.
 */
export class Slack {
  /** Laid out as the elements' strains. */
  readonly strains: Block;
  /** How much of it is left, from 1 to 0. */
  share = 0;
  private remaining = 0;

  constructor(
    private readonly count: number,
    arena: Arena,
  ) {
    this.strains = arena.vectors(2 * count);
  }

  restLengths(strains: Block, { sheet, settings, gravity }: SolverHost): void {
    const { density, stretch } = settings.fabric;
    const g = Math.sqrt(gravity[0] * gravity[0] + gravity[1] * gravity[1] + gravity[2] * gravity[2]);
    const hanging = (density * g * sheet.spacing * Math.sqrt(sheet.count)) / stretch;
    const from = strains.f32;
    const to = this.strains.f32;
    for (let at = 0; at < 8 * this.count; at += 8) {
      const size = Math.sqrt(from[at] * from[at] + from[at + 1] * from[at + 1] + 0.5 * from[at + 2] * from[at + 2]);
      const excess = size > hanging ? 1 - hanging / size : 0;
      for (let k = at; k < at + 3; k++) to[k] = excess * from[k];
    }
    this.remaining = 1;
  }

  fade(step: Substep): void {
    const t = (this.remaining = Math.max(this.remaining - step.seconds / FADE_TIME, 0));
    this.share = t * t * (3 - 2 * t);
  }
}
