import type { Substep } from "../../collision/constraint.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { type Arena, Block, scratch } from "../../kernels/heap.js";
import { cells } from "../../cooking/cells.js";
import type { Sheet } from "../../cooking/sheet.js";
import { threadBundles } from "../../cooking/thread-bundles.js";
import type { SolverHost } from "../solver.js";
import { RestLengthBlend } from "./rest-length-blend.js";
import { type Groups, shearGroups } from "./groups.js";
import type { CloneLanes } from "./lanes.js";

/** Thread compliance for each unit of overstretch, and its limit. */
const COMPLIANCE_GAIN = 12;
const MAX_COMPLIANCE = 3;
/** The spring of an edge that may shorten, as a share of the shear modulus. */
const SHORTENING = 0.1;
/** Threads that are strained by more than this are solved again. */
const TOLERANCE = 0.004;
/** A garment that is tight round a hip cannot get there, and trying would draw it into the body. */
const WORN_TOLERANCE = 0.015;
/** On an obstacle a repeat leaves this share of the tolerance. It then sets in gradually, and does not shake resting cloth. */
const SLACK = 0.7;
/** Where a projection of the whole cloth follows, what a repeat leaves is dearer work for that. */
const PREPARING_SLACK = 0.02;
/** The most that repeats may cost, in whole passes, in a substep and again on the frame that is drawn. */
const REPEATS = 6;
const WORN_REPEATS = 1;
/**
 * Past this shear angle, in radians, a garment resists no harder. Real cloth gives way in wrinkles finer than the mesh,
 * and a mesh that cannot would lock into kinks.
 */
const WRINKLING = 0.04;

/** For `sheet.derive`. The frame that is drawn is itself in scratch memory. */
const workBlock = (sheet: Sheet, arena: Arena): Block => arena.bytes(sheet.derive(threadBundles).workBytes);

/** One pass over the threads of four clones. Returns a bit for each clone that was strained. */
export function solveLanes({ data, count, workBytes }: CloneLanes): number {
  return realtimeKernels().solveLanes(0, data.ptr, count, scratch(workBytes).ptr, TOLERANCE);
}

/**
 * Holds warp and weft to their lengths, on whatever the cloth rests on. Strain gathers in the few threads at a corner
 * pin or across an obstacle, so after one pass over all of them only the strained ones are solved again.
 */
export class Threads {
  readonly lengths: RestLengthBlend;
  private readonly kernels = realtimeKernels();
  private readonly strained: Block;
  private readonly quads: Groups;
  private readonly hasLooseEdges: boolean;
  /** As of the latest substep. */
  private supports = 0;
  private compliance = 0;

  /** `isFinal` is false where a projection of the whole cloth follows. That has its own supports. */
  constructor(
    private readonly host: SolverHost,
    private readonly isFinal = true,
  ) {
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
    const maxAngle = this.host.contacts.isWorn ? WRINKLING : Infinity;
    kernels.solveShear(position.ptr, quads.data.ptr, quads.count, stiffness, maxAngle);
    if (this.hasLooseEdges)
      kernels.resistShortening(position.ptr, lengths.bundles.ptr, lengths.threads.count, SHORTENING * stiffness);
  }

  /** Applies the contacts and limits that `solve` will work on. Returns whether there are any. */
  begin(step: Substep): boolean {
    const supports = this.host.findSupports(step);
    this.supports = this.isFinal ? supports : 0;
    return supports !== 0;
  }

  /** `overstretch` is how far the pins are beyond the cloth's reach, as a fraction of it. */
  solve(step: Substep, overstretch: number): void {
    // Threads that cannot keep their length would thrash, so they turn to rubber while pins are pulled apart.
    this.compliance = overstretch > TOLERANCE ? Math.min(COMPLIANCE_GAIN * overstretch, MAX_COMPLIANCE) : 0;
    this.project(this.host.particles.position, step);
  }

  /** Hands what the threads pressed on their supports back to the contacts, which must be applied next. */
  end(): void {
    const { position, padded } = this.host.particles;
    if (this.supports) this.kernels.applyLoads(position.ptr, this.supports, padded);
  }

  /** Takes up the strain that is left in a frame about to be drawn. It changes no state, so it cannot shake the cloth. */
  present(drawn: Block): void {
    // Supports stand for the particles' contacts only, so an edge could be drawn through the thin obstacle that it is on.
    if (this.repeats > 0 && !this.host.contacts.hasEdgeContacts) this.project(drawn, undefined);
  }

  private get repeats(): number {
    const { settings, contacts } = this.host;
    return this.compliance > 0 || settings.passes !== "auto" ? 0 : contacts.isWorn ? WORN_REPEATS : REPEATS;
  }

  /** In a substep, a whole pass and then repeats, in turn with the contacts. On a drawn frame, repeats alone. */
  private project({ ptr }: Block, step: Substep | undefined): void {
    const { kernels, supports, compliance, repeats } = this;
    const { sheet, contacts, lodScale } = this.host;
    const {
      bundles,
      threads: { count },
    } = this.lengths;
    const work = sheet.derive(workBlock).ptr;
    const list = this.strained.ptr;
    const tolerance = (contacts.isWorn ? WORN_TOLERANCE : TOLERANCE) / (lodScale * lodScale);
    const slack = contacts.near ? (this.isFinal ? SLACK : PREPARING_SLACK) * tolerance : 0;
    // Lengthening the edges of a drawn garment would sharpen the folds that were just opened.
    const lengthens = !!step || !contacts.isWorn;
    kernels.configureThreads(supports, compliance, lengthens, step ? 0 : slack);
    let strained = kernels.findStrained(
      ptr,
      bundles.ptr,
      count,
      work,
      list,
      step ? tolerance : tolerance - slack,
      !!step,
    );
    // A garment's limbs are round and slippery, so its supports stand for them well enough.
    const meetsContacts = !!step && contacts.near && !contacts.isWorn;
    for (
      let visits = repeats * lodScale * count, whole = meetsContacts;
      visits > 0 && (strained > 0 || whole);
      whole = false
    ) {
      if (meetsContacts) {
        this.end();
        this.begin(step!);
      }
      visits -= whole ? count : strained;
      // Friction has disturbed all the threads, so the first repeat on an obstacle is a whole pass.
      kernels.configureThreads(supports, compliance, lengthens, whole ? 0 : slack);
      if (whole) strained = kernels.findStrained(ptr, bundles.ptr, count, work, list, tolerance, true);
      else strained = kernels.solveStrained(ptr, list, strained, work, tolerance - slack);
    }
  }

  dispose(): void {
    this.lengths.dispose();
    this.strained.free();
  }
}
