import type { Sheet } from "../cooking/sheet.js";
import { type CloneLanes, cloneLanes, fillLane } from "../solvers/common/lanes.js";
import { solveLanes } from "../solvers/common/threads.js";
import type { Simulation } from "./simulation.js";

export const LANES = 4;

/**
 * Clones of a small sheet that take a frame's substeps together. Such a sheet has too few threads to fill the SIMD lanes,
 * so each lane takes a clone, and one call solves all four.
 */
export class Batch {
  /** Only the first `size` count. */
  readonly cloths: Simulation[] = [];
  size = 0;

  private constructor(private readonly lanes: CloneLanes) {}

  /** The batch that a cloth, whose frame has begun, may join. */
  static for(cloth: Simulation): Batch | undefined {
    if (cloth.clock.remaining === 0 || cloth.calming) return undefined;
    const batch = cloth.solver.canShareLanes ? cloth.sheet.derive(Batch.create) : undefined;
    return batch?.size && batch.cloths[0].clock.remaining !== cloth.clock.remaining ? undefined : batch;
  }

  private static create(sheet: Sheet): Batch | undefined {
    const lanes = sheet.derive(cloneLanes);
    return lanes && new Batch(lanes);
  }

  /** Returns whether the batch is now full. */
  add(cloth: Simulation): boolean {
    this.cloths[this.size++] = cloth;
    return this.size === LANES;
  }

  /** Takes the substeps of a full batch. */
  run(): void {
    const { cloths, lanes } = this;
    for (let i = 0; i < LANES; i++) fillLane(lanes, i, cloths[i].particles.position);
    while (cloths[0].clock.remaining > 0) {
      for (let i = 0; i < LANES; i++) cloths[i].solver.beginStep!(cloths[i].beginSubstep());
      const strained = solveLanes(lanes);
      for (let i = 0; i < LANES; i++) cloths[i].solver.endStep!(cloths[i].clock.step, (strained & (1 << i)) !== 0);
    }
  }
}
