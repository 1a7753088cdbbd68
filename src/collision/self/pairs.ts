import { baseKernels } from "../../kernels/generated/base.js";
import { selfKernels } from "../../kernels/generated/self.js";
import { Arena, Block, scratch } from "../../kernels/heap.js";
import { NODE, NOW, PAIR, POINT, ROW, SAFE, SEARCH_BYTES, SPARE_PAIRS } from "../../kernels/self/layout.js";
import type { Substep } from "../constraint.js";
import { type Layer, Side } from "./side.js";

/** A search lists pairs that come within its skin of touching: what the cloth strays in this time, in seconds. */
const SKIN_TIME = 0.05;
/** The skin's limits, as shares of the particle spacing. */
const MIN_SKIN = 0.1;
const MAX_SKIN = 0.25;
/** The particles that stray most are seldom neighbours, so within a frame of a search they may stray this many skins. */
const LENIENCE = 3;
/** Bounds on a search, for each particle. They keep cloth that is crushed into a knot from stalling the page. */
const MAX_PAIRS = 100;
const MAX_VISITS = 200;
/** Rows are made for pairs that are within this share of their thickness of touching. */
const SLACK = 0.12;
/** Passes go on while an overlap is deeper than this share of the thickness. */
const TOLERANCE = 0.05;
const MAX_PASSES = 8;
const MAX_ROUNDS = 3;
/** The speed at which layers that are too close part, in m/s. */
const ESCAPE = 0.3;
/** Friction remembers slip that is slower than this, in m/s. It must be well under `ESCAPE`. */
const PLAY = 0.075;
/** The most pressure that gives friction, as an acceleration in m/s². More would lock stretch into a heap. */
const MAX_PRESSURE = 50;
/** Cuts are first undone at this speed and acceleration. Both grow while a tangle lasts, and then friction goes too. */
const UNTANGLE_SPEED = 0.5;
const UNTANGLE_ACCELERATION = 170;
const EFFORT_RATE = 12;
const MAX_EFFORT = 5;
/** A tangle that lasts this many seconds is worked on gently, and only while the cloth is faster than this, in m/s. */
const UNTANGLE_TIME = 3;
const CALM_SPEED = 2;

/**
 * The vertex-triangle and edge-edge pairs within one cloth, or between two. They are searched for rarely, along the paths
 * that the particles are expected to take, and solved in every substep.
 */
export class Pairs {
  /** Set it when the positions have jumped, so that there is no history to go by. */
  fresh = true;
  protected readonly kernels = selfKernels();
  protected readonly arena = new Arena();
  protected readonly points: Block;
  private readonly cuts: Block;
  protected list = new Block(2 * SPARE_PAIRS * PAIR);
  protected listEnd = 0;
  protected cutsFound = false;
  protected untangles = true;
  private cutsEnd = 0;
  private readonly sides: Side[] = [];
  private readonly strayed = this.arena.vectors(2);
  private readonly count: number = 0;
  private readonly spacing: number = Infinity;
  private thickness = 0;
  private friction = 0;
  private share = 1;
  private skin = 0;
  /** The substeps that the last search looked ahead, and those taken since. */
  private horizon = 1;
  private age = 0;
  private time = 0;
  private tangledFor = 0;
  private knotted = false;

  constructor(layers: Layer[]) {
    for (const { sheet } of layers) {
      this.count += sheet.count;
      this.spacing = Math.min(this.spacing, sheet.spacing);
    }
    this.points = this.arena.bytes(POINT * this.count);
    this.cuts = this.arena.bytes(2 * ROW * (256 + (this.count >> 2)));
    this.sides = layers.map(
      (layer, i) => new Side(layer, this.points.ptr + i * POINT * layers[0].sheet.count, this.arena),
    );
  }

  /** Takes in the positions of the first cloth and of the last. When `fresh`, give those of the substep's start first. */
  load(step: Substep, first: Block, last: Block): void {
    if (step.time !== this.time) this.age++;
    this.time = step.time;
    this.strayed.f32.fill(Infinity, 0, 4).fill(-Infinity, 4);
    const play = this.fresh ? 0 : PLAY * step.seconds;
    const progress = Math.min(this.age / this.horizon, 1);
    for (let i = 0; i < this.sides.length; i++) {
      const { points, count } = this.sides[i];
      this.kernels.loadPoints(points, count, (i ? last : first).ptr, play, progress, this.strayed.ptr);
    }
  }

  /** Parts the loaded positions to `share` of the thickness. Returns whether it moved any. */
  solve(step: Substep, thickness: number, friction: number, share = 1): boolean {
    // This part is short enough to be inlined, so that the numbers are not boxed.
    // Sides can be told apart only across some gap.
    const kept = Math.max(thickness, 0.02 * this.spacing);
    const resized = kept !== this.thickness;
    this.thickness = kept;
    this.friction = friction;
    this.share = share;
    this.keepUp(step, resized);
    return this.separate(step);
  }

  private separate({ seconds }: Substep): boolean {
    const { kernels, cuts, cutsEnd, list, listEnd, friction, share } = this;
    const effort = this.tangledFor > UNTANGLE_TIME ? 1 : Math.min(1 + EFFORT_RATE * this.tangledFor, MAX_EFFORT);
    const pressure = effort < MAX_EFFORT ? MAX_PRESSURE * seconds * seconds : 0;
    const push = effort * seconds;
    kernels.prepareCuts(cuts.ptr, cutsEnd, UNTANGLE_SPEED * push, UNTANGLE_ACCELERATION * push * seconds);
    let moved = kernels.solveRows(cuts.ptr, cutsEnd, 0, 0) > 0;
    const lanes = scratch(128 + 3 * (listEnd - list.ptr)).ptr;
    const rows = lanes + 128;
    const gap = Math.min(this.thickness, this.spacing);
    // A deep push may close a gap that had no row.
    for (let round = 0, deepest = Infinity; round < MAX_ROUNDS && deepest > 2 * SLACK * gap; round++) {
      const near = kernels.measure(list.ptr, listEnd, SAFE, NOW, SLACK * gap, rows, lanes);
      const end = kernels.prepareRows(rows, near, share, ESCAPE * seconds);
      let depth = (deepest = kernels.solveRows(rows, end, friction, pressure));
      moved ||= depth > 0;
      for (let pass = 1; pass < MAX_PASSES && depth > TOLERANCE * gap; pass++)
        depth = kernels.solveRows(rows, end, friction, pressure);
    }
    return moved;
  }

  /** Adds to `out` how far `solve` moved a cloth from the positions that were loaded. */
  store(side: number, loaded: Block, out: Block): void {
    this.kernels.storePoints(this.sides[side].points, this.sides[side].count, loaded.ptr, out.ptr);
  }

  /** Only the cloths' places relative to each other matter, so the motion of either one can be given to both. */
  carry(transform: Block): void {
    baseKernels().transform(this.points.ptr, 4 * this.count, transform.ptr, true);
  }

  dispose(): void {
    this.list.free();
    this.arena.dispose();
  }

  /** Searches again if the list may be missing a pair. */
  private keepUp({ seconds }: Substep, resized: boolean): void {
    const { spacing, cuts, sides } = this;
    const box = this.strayed.f32;
    const strayed = Math.max(box[4] - box[0], box[5] - box[1], box[6] - box[2]);
    const elapsed = this.age * seconds;
    const astray = !this.knotted && strayed > this.skin * (elapsed < 0.016 ? LENIENCE : 1);
    // Cuts move quickly while they are undone, and only a search finds new ones.
    const due = elapsed > (this.cutsEnd > cuts.ptr ? 1 / 120 : 1 / 4);
    if (!(this.fresh || astray || due || resized)) return;
    this.skin = Math.min(Math.max((strayed / elapsed) * SKIN_TIME || 0, MIN_SKIN * spacing), MAX_SKIN * spacing);
    this.horizon = this.fresh ? 1 : Math.ceil(Math.min(1.5 * this.age, 1 / (30 * seconds)));
    const full = this.search((this.horizon - 1) * seconds);
    // Contact would hold a knot together. Without it the cloth's own weight and stiffness draw it out.
    this.knotted = full && this.cutsEnd === cuts.ptr + cuts.bytes;
    if (this.knotted) this.listEnd = this.list.ptr;
    const tangled = (this.cutsFound = this.cutsEnd > cuts.ptr);
    let calm = true;
    for (let i = 0; tangled && i < sides.length; i++) {
      sides[i].measureDepths();
      calm &&= sides[i].layer.bounds.f32[8] < CALM_SPEED;
    }
    this.tangledFor = tangled && !this.fresh && !this.knotted ? this.tangledFor + elapsed : 0;
    // Some tangles cannot be undone, as when pins hold them, and the cloth must be let rest.
    if (this.knotted || !this.untangles || (calm && this.tangledFor > UNTANGLE_TIME)) this.cutsEnd = cuts.ptr;
    this.fresh = false;
    this.age = 1;
  }

  /** Returns whether the list ran out of room. */
  private search(ahead: number): boolean {
    const { kernels, sides, cuts, thickness, skin, count } = this;
    const second = sides.length > 1 ? NODE * sides[0].tree.count : 0;
    // Thick cloth is held apart by its vertices, so its many edges need not reach as far.
    const edges = Math.min(thickness, this.spacing / 2);
    for (;;) {
      const work = scratch(SEARCH_BYTES + second + NODE * sides[sides.length - 1].tree.count).ptr;
      const nodes = work + SEARCH_BYTES;
      for (let i = 0; i < sides.length; i++) {
        const { points, tree, shape, layer, snagged } = sides[i];
        kernels.planPaths(points, layer.sheet.count, layer.particles.velocity.ptr, ahead, shape.ptr);
        kernels.fitNodes(nodes + i * second, tree.entries.ptr, tree.count, points, thickness + skin, snagged);
      }
      const { ptr, bytes } = this.list;
      const limit = ptr + bytes - SPARE_PAIRS * PAIR;
      kernels.beginCuts(cuts.ptr, cuts.ptr + cuts.bytes);
      this.listEnd = kernels.search(
        nodes,
        nodes + second,
        thickness,
        edges,
        skin,
        ptr,
        limit,
        MAX_VISITS * count,
        work,
      );
      if (this.listEnd <= limit || bytes > MAX_PAIRS * PAIR * count) {
        this.cutsEnd = kernels.endCuts(cuts.ptr);
        kernels.startPaths(this.points.ptr, count);
        return this.listEnd > limit;
      }
      const longer = new Block(2 * bytes);
      this.list.free();
      this.list = longer;
    }
  }
}
