import type { Substep } from "../../collision/constraint.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Block, scratch } from "../../kernels/heap.js";
import { type ThreadBundles, threadBundles } from "../../cooking/thread-bundles.js";
import { shearGroups } from "./groups.js";
import { Tethers } from "./tethers.js";
import type { SolverHost } from "../solver.js";

/** How long leftover stretch takes to go, in seconds. */
const DURATION = 0.15;
/** What a substep's passes leave undone becomes speed, so each this much stretch gets a pass, up to `MAX_PASSES`. */
const STRETCH_A_PASS = 0.003;
const MAX_PASSES = 6;

/**
 * The lengths that threads are held to. They are the rest lengths, except for a few frames after a swap of
 * mode or a change of pins: then they start as they were left, and shrink. Taken up in one substep, a centimetre of stretch is a kick of 5 m/s.
 */
export class RestLengthBlend {
  readonly threads: ThreadBundles;
  /** The strain of the longest edge that is still allowed. */
  allowance = 0;
  /** The same for the tethers. */
  private slack = 0;
  private working: Block | undefined = undefined;
  private secondsLeft = 0;
  private passes = 0;

  constructor(private readonly host: SolverHost) {
    this.threads = host.sheet.derive(threadBundles);
  }

  /** Laid out as `threads.data`. */
  get bundles(): Block {
    return this.working ?? this.threads.data;
  }

  /** The tethers for the cloth's present pins and fabric, which replace `old`. */
  retether(old: Tethers | undefined): Tethers {
    const { sheet, pinned, particles, jumped } = this.host;
    const tethers = old?.pinned === pinned ? old : new Tethers(sheet, pinned);
    const shear = old?.shear ?? 0;
    tethers.weigh(this.host);
    if (old && !jumped) {
      tethers.shear = Math.max(tethers.shear, shear);
      tethers.measurePull(particles);
      if (Math.max(old.overstretch, tethers.measureExcess(particles)) > tethers.overstretch + STRETCH_A_PASS)
        this.start(tethers);
    }
    if (old !== tethers) old?.dispose();
    return tethers;
  }

  start(tethers: Tethers): void {
    const { data } = this.threads;
    const lengths = (this.working ??= new Block(data.bytes)).f32;
    const position = this.host.particles.position.f32;
    this.working.u32.set(data.u32);
    this.allowance = 0;
    this.secondsLeft = DURATION;
    forEachEdge(this.threads, (a, b, at) => {
      const rest = lengths[at];
      const x = position[4 * a] - position[4 * b];
      const y = position[4 * a + 1] - position[4 * b + 1];
      const z = position[4 * a + 2] - position[4 * b + 2];
      const ratio = Math.max(Math.sqrt(x * x + y * y + z * z) / Math.abs(rest), rest < 0 ? 1 : 0.1);
      lengths[at] *= ratio;
      this.allowance = Math.max(this.allowance, ratio - 1);
    });
    this.slack = Math.min(tethers.measureExcess(this.host.particles), 1);
    this.passes = Math.min(Math.ceil((this.allowance + this.slack) / STRETCH_A_PASS), MAX_PASSES);
  }

  /** Call before the prediction: what moves the cloth there gives it no speed. */
  advance(step: Substep, tethers: Tethers): void {
    const { working, threads } = this;
    tethers.close(step);
    if (!working) return;
    const keep = 1 - step.seconds / this.secondsLeft;
    if (keep <= 0 || this.host.jumped) return this.dispose();
    const lengths = working.f32;
    const rest = threads.data.f32;
    // A bundle's first row holds a count in place of lengths. It is the same in both, so it is left alone.
    for (let at = 4; at < rest.length; at += 8) {
      for (let i = at; i < at + 4; i++)
        if (lengths[i] !== rest[i]) lengths[i] = rest[i] + keep * (lengths[i] - rest[i]);
    }
    this.secondsLeft -= step.seconds;
    this.allowance *= keep;
    this.slack *= keep;
    const { particles, sheet, settings } = this.host;
    const quads = sheet.derive(shearGroups);
    const stiffness = tethers.shearShare * settings.fabric.shear * step.seconds * step.seconds;
    for (let pass = 0; pass < this.passes; pass++) {
      this.tether(tethers);
      realtimeKernels().solveShear(particles.position.ptr, quads.data.ptr, quads.count, stiffness, Infinity);
      realtimeKernels().solveThreads(
        particles.position.ptr,
        working.ptr,
        threads.count,
        scratch(threads.workBytes).ptr,
      );
    }
  }

  /** Applies tethers that are as much longer as the cloth was left. */
  tether(tethers: Tethers): void {
    const { particles } = this.host;
    tethers.measurePull(particles);
    const { overstretch } = tethers;
    tethers.overstretch += this.slack / 2;
    tethers.apply(particles);
    tethers.overstretch = overstretch;
  }

  /** Goes back to the rest lengths at once. It can be started again. */
  dispose(): void {
    this.working?.free();
    this.working = undefined;
    this.allowance = this.slack = 0;
  }
}

/** Calls `visit` with each edge's two particles, and the index of its length in the bundles' floats. */
export function forEachEdge({ data, count }: ThreadBundles, visit: (a: number, b: number, at: number) => void): void {
  const { u32, f32 } = data;
  for (let bundle = 0, at = 0; bundle < count; bundle++, at += 8) {
    for (const last = at + 8 * u32[at + 4]; at < last; at += 8)
      for (let i = at; i < at + 4; i++) if (f32[i + 12] !== 0) visit(u32[i] >> 4, u32[i + 8] >> 4, i + 12);
  }
}
