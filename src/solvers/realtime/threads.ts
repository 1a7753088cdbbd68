import type { Substep } from "../../collision/constraint.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Block, scratch } from "../../kernels/heap.js";
import type { SolverHost } from "../solver.js";
import { TakeUp } from "../take-up.js";
import type { CloneLanes } from "./lanes.js";

/** Thread compliance for each unit of overpull, and its limit. */
const GIVE = 12;
const MAX_GIVE = 3;
/** Threads that are stretched by more than this are solved again, for the cost of up to `MAX_REPEATS` whole passes. */
const TOLERANCE = 0.004;
const MAX_REPEATS = 6;

/** One pass over the threads of four clones. Returns a bit for each clone that was stretched. */
export function solveLanes({ data, count, workBytes }: CloneLanes): number {
  return realtimeKernels().solveLanes(0, data.ptr, count, scratch(workBytes).ptr, TOLERANCE);
}

/**
 * Holds warp and weft to their lengths. Strain gathers in the few threads at a corner pin or across an obstacle, so
 * after one pass over all of them only the stretched ones are solved again, in turn with the contacts.
 */
export class Threads {
  readonly lengths: TakeUp;
  private readonly kernels = realtimeKernels();
  private readonly strained: Block;

  constructor(private readonly host: SolverHost) {
    this.lengths = new TakeUp(host);
    this.strained = new Block(4 * this.lengths.threads.count);
  }

  /** `overpull` is how far the pins are beyond the cloth's reach, as a fraction of it. */
  solve(step: Substep, overpull: number): void {
    const { kernels } = this;
    const { particles, settings, effort, contacts } = this.host;
    const { count, workBytes } = this.lengths.threads;
    const data = this.lengths.bundles;
    const position = particles.position.ptr;
    const list = this.strained.ptr;
    if (overpull > TOLERANCE || settings.passes !== "auto") {
      // Threads that cannot keep their length would thrash, so they turn to rubber while pins are pulled apart.
      kernels.solveSoftThreads(position, data.ptr, count, scratch(workBytes).ptr, Math.min(GIVE * overpull, MAX_GIVE));
      return;
    }
    const tolerance = TOLERANCE / (effort * effort);
    contacts.apply(step);
    let strained = kernels.findStrained(position, data.ptr, count, scratch(workBytes).ptr, list, tolerance, true);
    if (contacts.near && effort === 1) {
      contacts.apply(step);
      strained = kernels.findStrained(position, data.ptr, count, scratch(workBytes).ptr, list, tolerance, false);
    }
    for (let visits = effort < 1 ? count : MAX_REPEATS * count; strained > 0 && visits > 0; visits -= strained) {
      contacts.apply(step);
      strained = kernels.solveStrained(position, list, strained, scratch(workBytes).ptr, tolerance);
    }
  }

  dispose(): void {
    this.lengths.dispose();
    this.strained.free();
  }
}
