import type { Substep } from "../collision/constraint.js";
import { Pairs } from "../collision/self/pairs.js";
import type { Layer } from "../collision/self/side.js";
import { Block, scratch } from "../kernels/heap.js";
import * as layout from "../kernels/self/layout.js";
import type { Simulation } from "../simulation/simulation.js";
import type { AnchorList } from "./anchor-list.js";
import type { DrapeState } from "./state.js";

/** An anchor's first weight would bear this many particles if its layers were pressed right together. */
const BEARING = 20;
/** A step is stopped where layers come within this share of their thickness. Anchors hold them apart from there on. */
const CORE = 0.4;
/** The weight grows as the inverse square of the room left above the core, down to this share, or taut edges would win. */
const LEAST_ROOM = 0.1;
/** Pairs this near to touching, in particle spacings, get an anchor if they are closing. */
const FORESIGHT = 0.15;

/** The pairs between a draped cloth and itself, or between it and another cloth, which stays as it is. */
export class Layers extends Pairs {
  private readonly step: Substep;
  private readonly other: Block;
  private readonly still: Block;
  private readonly gap: number;

  constructor(
    private readonly state: DrapeState,
    thickness: number,
    private readonly peer?: Simulation,
  ) {
    const { sheet, bounds, origin, particles } = state;
    // Steps are too uneven to be foreseen, so the search expects no motion.
    const still = new Block(16 * Math.max(sheet.count, peer?.sheet.count ?? 0));
    const asLayer = (of: DrapeState | Simulation): Layer => {
      return { sheet: of.sheet, pinned: of.pinned, stretches: of.stretches, bounds, particles: { velocity: still } };
    };
    super(peer ? [asLayer(state), asLayer(peer)] : [asLayer(state)]);
    this.still = still;
    this.gap = Math.max(thickness, peer?.settings.thickness ?? 0);
    // Pairs part and untangle at set speeds, which this turns into parts of an edge for each iteration.
    this.step = { seconds: sheet.spacing / 2, from: 1, to: 1, time: 0 };
    this.other = this.arena.vectors(peer?.sheet.count ?? 0);
    if (peer) {
      peer.sheet.retain();
      const out = this.other.f32;
      for (let i = 0; i < out.length; i++)
        if (i % 4 < 3) out[i] = peer.drawn.f32[i] + (peer.origin[i % 4] - origin[i % 4]);
    }
    this.load(this.step, particles.previous, this.other);
  }

  /** Whether any triangle cut another when the last step began. */
  get tangled(): boolean {
    return this.cutsFound;
  }

  /** Lists the pairs that touch, or nearly. */
  listAnchors(anchors: AnchorList): void {
    const { kernels, list, listEnd, state } = this;
    const { count, spacing } = state.sheet;
    if (listEnd === 0) return;
    const work = scratch(128 + 3 * (listEnd - list.ptr));
    const rows = work.ptr + 128;
    const end = kernels.prepareRows(
      rows,
      kernels.measure(list.ptr, listEnd, layout.NOW, layout.NOW, FORESIGHT * spacing, rows, work.ptr),
      1,
      1,
    );
    anchors.reserve((end - rows) / layout.ROW);
    const { u32, f32 } = work;
    const other = this.other.f32;
    const points = this.points.f32;
    const weight = BEARING / Math.min(Math.max(this.gap, 0.1 * spacing), spacing);
    const pointOf = (word: number): number => (u32[word] - this.points.ptr) / layout.POINT;
    for (let row = (rows - work.ptr) / 4; row < (end - work.ptr) / 4; row += layout.ROW / 4) {
      const normal = row + layout.NORMAL / 4;
      const shares = row + layout.WEIGHTS / 4;
      let level = f32[row + layout.DISTANCE / 4];
      for (let k = 0; k < 4; k++) {
        const fixed = pointOf(row + k) - count;
        for (let c = 0; fixed >= 0 && c < 3; c++) level -= f32[shares + k] * f32[normal + c] * other[4 * fixed + c];
      }
      let apart = 0;
      for (let k = 0; k < 4; k++) {
        const point = (u32[row + k] - this.points.ptr + layout.NOW) / 4;
        for (let c = 0; c < 3; c++) apart += f32[shares + k] * f32[normal + c] * points[point + c];
      }
      const room = Math.min(Math.max((apart / f32[row + layout.DISTANCE / 4] - CORE) / (1 - CORE), LEAST_ROOM), 1);
      anchors.add(
        f32[normal],
        f32[normal + 1],
        f32[normal + 2],
        level,
        weight / (room * room),
        state.settings.friction,
      );
      for (let k = 0; k < 4; k++) if (pointOf(row + k) < count) anchors.share(k, pointOf(row + k), f32[shares + k]);
    }
  }

  /** Stops the trial shape where it would pass through cloth and, if asked, works on any tangle that it has. */
  stop(untangle: boolean): void {
    const { position } = this.state.particles;
    this.step.time++;
    // A fresh search each time keeps untangling at its gentlest, and sees at once when it is done.
    this.fresh ||= this.tangled;
    this.untangles = untangle;
    this.load(this.step, position, this.other);
    if (this.solve(this.step, this.gap, 0, CORE)) this.store(0, position, position);
  }

  /** Forgets a trial shape that `stop` was given. */
  rewind(): void {
    this.fresh = true;
    this.step.time++;
    this.load(this.step, this.state.particles.previous, this.other);
  }

  override dispose(): void {
    super.dispose();
    this.still.free();
    this.peer?.sheet.release();
  }
}
