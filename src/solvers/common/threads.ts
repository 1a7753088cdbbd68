import type { Substep } from "../../collision/constraint.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Block, scratch } from "../../kernels/heap.js";
import { cells } from "../../cooking/cells.js";
import type { SolverHost } from "../solver.js";
import { RestLengthBlend } from "./rest-length-blend.js";
import { type Groups, shearGroups } from "./groups.js";
import type { CloneLanes } from "./lanes.js";

/** Thread compliance for each unit of overstretch, and its limit. */
const COMPLIANCE_GAIN = 12;
const MAX_COMPLIANCE = 3;
/** The spring of an edge that may shorten, as a share of the shear modulus. */
const SHORTENING = 0.1;
/** Threads that are stretched by more than this are solved again, for the cost of up to `MAX_REPEATS` whole passes. */
const TOLERANCE = 0.004;
const MAX_REPEATS = 6;
/**
 * Repeats that come and go with the tolerance would shake cloth on an obstacle for ever. So below this speed, in m/s,
 * cloth that needs them gets a fixed number of whole passes instead.
 */
const CALM_SPEED = 0.2;
const STEADY_PASSES = 5;

/** One pass over the threads of four clones. Returns a bit for each clone that was stretched. */
export function solveLanes({ data, count, workBytes }: CloneLanes): number {
  return realtimeKernels().solveLanes(0, data.ptr, count, scratch(workBytes).ptr, TOLERANCE);
}

/**
 * Holds warp and weft to their lengths. Strain gathers in the few threads at a corner pin or across an obstacle, so
 * after one pass over all of them only the stretched ones are solved again, in turn with the contacts.
 */
export class Threads {
  readonly lengths: RestLengthBlend;
  private readonly kernels = realtimeKernels();
  private readonly strained: Block;
  private readonly quads: Groups;
  private readonly hasLooseEdges: boolean;
  private steady = false;

  constructor(private readonly host: SolverHost) {
    const { quads, count } = host.sheet.derive(cells);
    this.hasLooseEdges = count > quads;
    this.quads = host.sheet.derive(shearGroups);
    this.lengths = new RestLengthBlend(host);
    this.strained = new Block(4 * this.lengths.threads.count);
  }

  /** The fabric's soft forces in its plane. `scale` turns a force into a move times mass: h² in backward Euler. */
  resistShear(scale: number): void {
    const { kernels, quads, lengths } = this;
    const { position } = this.host.particles;
    const stiffness = this.host.settings.fabric.shear * scale;
    if (stiffness === 0) return;
    kernels.solveShear(position.ptr, quads.data.ptr, quads.count, stiffness);
    if (this.hasLooseEdges)
      kernels.resistShortening(position.ptr, lengths.bundles.ptr, lengths.threads.count, SHORTENING * stiffness);
  }

  /** `overstretch` is how far the pins are beyond the cloth's reach, as a fraction of it. */
  solve(step: Substep, overstretch: number): void {
    const { kernels } = this;
    const { particles, settings, lodScale, contacts } = this.host;
    const { count, workBytes } = this.lengths.threads;
    const data = this.lengths.bundles;
    const position = particles.position.ptr;
    const list = this.strained.ptr;
    if (overstretch > TOLERANCE || settings.passes !== "auto") {
      // Threads that cannot keep their length would thrash, so they turn to rubber while pins are pulled apart.
      kernels.solveSoftThreads(
        position,
        data.ptr,
        count,
        scratch(workBytes).ptr,
        Math.min(COMPLIANCE_GAIN * overstretch, MAX_COMPLIANCE),
      );
      return;
    }
    const speed = contacts.near && lodScale === 1 ? this.host.bounds.f32[8] : Infinity;
    if ((this.steady &&= speed < 2 * CALM_SPEED)) {
      for (let pass = 0; pass < STEADY_PASSES; pass++) {
        contacts.apply(step, 1);
        kernels.solveSoftThreads(position, data.ptr, count, scratch(workBytes).ptr, 0);
      }
      return;
    }
    const tolerance = TOLERANCE / (lodScale * lodScale);
    contacts.apply(step, 1);
    let strained = kernels.findStrained(position, data.ptr, count, scratch(workBytes).ptr, list, tolerance, true);
    if (contacts.near && lodScale === 1) {
      contacts.apply(step, 1);
      strained = kernels.findStrained(position, data.ptr, count, scratch(workBytes).ptr, list, tolerance, false);
      this.steady = strained > 0 && speed < CALM_SPEED;
    }
    for (let visits = lodScale < 1 ? count : MAX_REPEATS * count; strained > 0 && visits > 0; visits -= strained) {
      contacts.apply(step, 1);
      strained = kernels.solveStrained(position, list, strained, scratch(workBytes).ptr, tolerance);
    }
    // Trapped cloth uses up its repeats every time, which is steady already. A change of passes would jolt it.
    if (strained > 0) this.steady = false;
  }

  dispose(): void {
    this.lengths.dispose();
    this.strained.free();
  }
}
