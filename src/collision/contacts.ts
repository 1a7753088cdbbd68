import * as layout from "../kernels/contact/layout.js";
import { type Kernels, contactKernels } from "../kernels/generated/contact.js";
import { Arena, Block } from "../kernels/heap.js";
import { nearestSources } from "../cooking/geodesics.js";
import { findClusters } from "./clusters.js";
import type { ClothState, Constraint, Substep } from "./constraint.js";
import { lendLists, listed, listsOverflowed, releaseLists, retainLists, slices } from "./contact-lists.js";
import { Neighbourhood } from "./neighbourhood.js";
import type { Obstacle, ObstacleSet } from "./obstacle.js";
import type { Solids } from "./solids.js";

/** Obstacles are watched from this distance, plus what the cloth covers in a frame with this much more speed. */
const WATCH_DISTANCE = 0.05;
const WATCH_SPEED = 10;
/** Contacts are listed from this share of the particle spacing, plus what this speed covers in a substep. */
const MARGIN_SHARE = 0.1;
const MARGIN_SPEED = 1;
/** The speed at which cloth that is inside an obstacle comes out, in m/s. */
const EASE_SPEED = 0.5;
/** Cloth rises from a sunken pin at this slope. */
const RISE = 0.5;
const MAX_SLICES = 16;
/** Edges are taken to be at most this many times their rest length. */
const STRETCH = 1.1;
const ELASTIC_STRETCH = 3;
/** The most passes over contacts that share particles: as a rule, and in a substep that is violent enough for several lists. */
const PASSES = 3;
const SLICE_PASSES = 6;
/** A substep that has made this many lists does not start again because the solver moved the cloth. */
const MAX_LISTS = 8;
/**
 * Cloth is snagged where contact keeps it this much longer than edges are taken to be, for this many seconds. It may
 * then sink this far, in metres, and so slip through what holds it. That wears off at this speed, in m/s.
 */
const SNAG_STRETCH = 1.14;
const SNAG_TIME = 0.15;
const SNAG_DEPTH = 0.3;
const FADE_SPEED = 1;
/** The rate at which a blow is forgotten, in m/s². The hardest is remembered for about a second. */
const IMPACT_FADE = 10;
/** Harder blows count as this, in m/s, which bounds the cost of meeting them. */
const MAX_IMPACT = 9.5;

/** The cloth whose contacts the shared lists hold. */
let owner = 0;

/** Keeps one cloth out of obstacles. */
export class ObstacleContacts implements Constraint {
  /** The world's obstacles, and any others that this cloth meets. */
  readonly sets: ObstacleSet[] = [];
  readonly neighbourhood: Neighbourhood;
  /** The length of this frame. */
  seconds = 0;
  /** The limbs of the character that wears the cloth, each with its rank. Worn cloth lists its contacts once a substep. */
  ranks: Map<Obstacle, number> | undefined = undefined;
  /** For worn cloth: 1 if its normals point away from the body, and otherwise −1. */
  outerSide = 1;
  /** The speed of the hardest recent blow between the cloth and an obstacle, in m/s. */
  impact = 0;
  solids: Solids | undefined = undefined;
  private kernels!: Kernels;
  private readonly arena = new Arena();
  /** Its lists hold until any cloth's next `find`. */
  readonly job = this.arena.bytes(layout.JOB_BYTES);
  /** For `allowSinking`, and the pins that it is for. */
  private nearestPins: Block | undefined = undefined;
  private pinned: Uint32Array | undefined = undefined;
  private sinking = false;
  /** The lists made in this substep, and whether any substep of this frame needed several. */
  private lists = 0;
  private troubled = false;
  private snaggedFor = 0;
  /** Seconds of frames that have passed with no substep. */
  private idle = 0;
  /** Whether the neighbours' records are of this frame. A sleeping cloth never needs them. */
  private written = false;
  /** The substep that the obstacles were last advanced to, by its time. */
  private time = -1;
  /** Whether that substep's contacts have been resolved at least once. */
  private resolved = false;
  /** Whether the solver has been seen to apply contacts more than once in a substep. */
  private repeats = false;

  constructor(
    readonly cloth: ClothState & { readonly pinned: Uint32Array; readonly overstretch?: number },
    private readonly features: { Solids?: typeof Solids },
  ) {
    this.neighbourhood = new Neighbourhood(cloth);
    retainLists();
  }

  /** Whether any obstacle is near in this frame. */
  get near(): boolean {
    return this.neighbourhood.count > 0;
  }

  get isWorn(): boolean {
    return !!this.ranks;
  }

  /** Whether a near obstacle moved, appeared or went away in this frame. It wakes a sleeping cloth. */
  get disturbed(): boolean {
    return this.neighbourhood.disturbed;
  }

  /** Finds the obstacles near the cloth. */
  beginFrame(seconds: number): void {
    const { neighbourhood } = this;
    neighbourhood.reach = WATCH_DISTANCE + (1.5 * this.cloth.bounds.f32[8] + WATCH_SPEED) * seconds;
    neighbourhood.gather(this.sets);
    // Motion that no substep saw cannot be made up for in one.
    if (seconds === 0 || this.idle > 0.05) this.reset();
    this.idle += this.seconds = seconds;
    this.impact = Math.max(0, this.impact - IMPACT_FADE * seconds);
    this.written = false;
    this.solids?.reactions.beginFrame(seconds);
  }

  /** Whether the latest list has contacts along edges or faces. */
  get hasEdgeContacts(): boolean {
    return this.near && this.job.u32[layout.SPAN_COUNT / 4] > 0;
  }

  get supports(): boolean {
    return this.near;
  }

  support(step: Substep, supports: number): void {
    this.apply(step, 1, supports);
  }

  /** A solver's inner rounds, which a full `apply` follows, need only one of the `passes`. */
  apply(step: Substep, passes = PASSES, supports = 0): void {
    if (!this.near) return;
    if (this.resolved && step.time === this.time && this.lists < (this.isWorn ? 1 : MAX_LISTS) && this.hasStrayed())
      this.find(step);
    if (step.time !== this.time || owner !== this.job.ptr) this.find(step);
    this.kernels.resolve(this.job.ptr, !this.resolved, this.lists > 1 ? SLICE_PASSES : passes, supports);
    this.resolved = true;
    this.solids?.yieldTo(step);
  }

  /** Lists the substep's contacts afresh. The first `apply` of a substep calls it. */
  find(step: Substep): void {
    if (!this.near) return;
    this.prepare();
    const { job, kernels } = this;
    const { position, padded } = this.cloth.particles;
    if (step.time !== this.time) {
      if (this.cloth.settings.pushBodies) this.solids?.reactions.displace(step);
      kernels.advance(job.ptr, step.to, true);
      this.time = step.time;
      job.u32[layout.CLOCK / 4]++;
      this.idle = this.lists = 0;
      this.resolved = false;
    }
    job.f32[layout.MARGIN / 4] = MARGIN_SHARE * this.cloth.sheet.spacing + MARGIN_SPEED * step.seconds;
    job.f32[layout.FROM / 4] = step.from;
    job.f32[layout.TO / 4] = step.to;
    job.f32[layout.EASE / 4] = EASE_SPEED * step.seconds;
    // A garment that is too tight for its wearer stretches on purpose.
    const stretchy = this.cloth.stretches || !!this.cloth.overstretch;
    job.f32[layout.STRETCH / 4] = stretchy ? ELASTIC_STRETCH : STRETCH;
    job.f32[layout.IMPACT / 4] = 0;
    this.list(0, 1);
    this.impact = Math.max(this.impact, Math.min(job.f32[layout.IMPACT / 4] / step.seconds, MAX_IMPACT) || 0);
    // A plane stands for a curved or sharp surface only over a short way, so fast motion is taken in slices.
    const count = Math.min(Math.ceil(job.f32[layout.SLICES / 4]), MAX_SLICES);
    for (let i = 0; count > 1 && i < count; i++) {
      if (i > 0) kernels.resolve(job.ptr, false, SLICE_PASSES, 0);
      kernels.slice(job.ptr, slices.reserve(32 * padded).ptr, count, i === 0);
      this.list(i, count);
    }
    if (this.repeats) kernels.copyPoints(listed.reserve(16 * padded).ptr, position.ptr, padded);
  }

  /** After `apply`: writes as many of the particles' contact planes as fit, as the kernel describes. Returns how many. */
  readPlanes(out: Block): number {
    return this.near && owner === this.job.ptr
      ? this.solids!.kernels.readPlanes(this.job.ptr, out.ptr, out.bytes / 32)
      : 0;
  }

  endFrame(): void {
    if (!this.written) return;
    const { job, kernels, seconds } = this;
    if (this.sinking || job.u32[layout.PINS_SUNK / 4] > 0)
      this.sinking = !!kernels.allowSinking(job.ptr, this.findNearestPins().ptr, FADE_SPEED * seconds);
    job.u32[layout.PINS_SUNK / 4] = 0;
    // A snag always makes the solver and the contacts fight, so calm frames need no search for one.
    const limit = SNAG_STRETCH * job.f32[layout.STRETCH / 4];
    const depth = this.snaggedFor > SNAG_TIME ? SNAG_DEPTH : 0;
    const snagged = this.troubled && kernels.freeSnags(job.ptr, this.cloth.sheet.triangles.length / 3, limit, depth);
    this.snaggedFor = snagged
      ? this.snaggedFor + seconds
      : Math.max(0, Math.min(this.snaggedFor, 2 * SNAG_TIME) - seconds);
    this.sinking ||= depth > 0;
    this.troubled = false;
  }

  carry(transform: Block): void {
    const { items, count } = this.neighbourhood;
    for (let i = 0; i < count; i++) if (items[i].unbroken) items[i].carry(transform.f32);
  }

  reset(): void {
    this.impact = 0;
    const { items, count } = this.neighbourhood;
    for (let i = 0; i < count; i++) items[i].unbroken = false;
  }

  dispose(): void {
    this.neighbourhood.dispose();
    this.nearestPins?.free();
    this.arena.dispose();
    releaseLists();
  }

  /** Whether the solver has moved particles so far since the list was made that it may lack contacts. */
  private hasStrayed(): boolean {
    const { position, padded } = this.cloth.particles;
    if (!this.repeats) return (this.repeats = true);
    const moved = this.kernels.largestMove(position.ptr, listed.reserve(16 * padded).ptr, padded);
    return moved > this.job.f32[layout.MARGIN / 4] + this.cloth.settings.thickness / 2;
  }

  private list(slice: number, of: number): void {
    const { job } = this;
    do {
      lendLists(job, this.cloth.sheet.count);
      this.kernels.find(job.ptr, slice / of, (slice + 1) / of);
    } while (listsOverflowed(job));
    owner = job.ptr;
    if (++this.lists > 1) this.troubled = true;
  }

  private prepare(): void {
    const { job, cloth } = this;
    // Cloth that never meets an obstacle pays for none of this.
    if (job.u32[layout.COUNT / 4] === 0) this.setUp();
    job.u32[layout.START / 4] = cloth.particles.previous.ptr;
    if (this.written) return;
    if (this.features.Solids) this.kernels = (this.solids ??= new this.features.Solids(this)).kernels;
    const { items, count } = this.neighbourhood;
    const { thickness } = cloth.settings;
    job.f32[layout.THICKNESS / 4] = thickness;
    job.f32[layout.OUTER_SIDE / 4] = this.outerSide;
    let next = 0;
    for (let i = count - 1; i >= 0; i--) {
      items[i].write(this);
      items[i].writeRank(this.ranks?.get(items[i].obstacle));
      if (this.solids && !this.solids.write(items[i])) continue;
      items[i].record.u32[layout.NEXT / 4] = next;
      next = items[i].record.ptr;
    }
    job.u32[layout.FIRST_OBSTACLE / 4] = next;
    this.written = true;
  }

  private setUp(): void {
    const { sheet, particles } = this.cloth;
    if (!this.features.Solids) this.kernels = contactKernels();
    const { members, info, cells, chords } = sheet.derive(findClusters);
    const allowance = this.arena.bytes(4 * particles.padded);
    const pinDepth = this.arena.bytes(4 * particles.padded);
    const trappedAt = this.arena.bytes(4 * particles.padded);
    const words = this.job.u32;
    words[layout.POSITION / 4] = particles.position.ptr;
    words[layout.PREVIOUS / 4] = particles.previous.ptr;
    words[layout.NORMAL / 4] = particles.normal.ptr;
    words[layout.COUNT / 4] = sheet.count;
    words[layout.MEMBERS / 4] = members.ptr;
    words[layout.CLUSTERS / 4] = info.ptr;
    words[layout.CELLS / 4] = cells.ptr;
    words[layout.CHORDS / 4] = chords.ptr;
    words[layout.ALLOWANCE / 4] = allowance.ptr;
    words[layout.PIN_DEPTH / 4] = pinDepth.ptr;
    // `trappedAt` starts as zeros, which must not look like a recent substep.
    words[layout.CLOCK / 4] = 2;
    words[layout.TRAPPED_AT / 4] = trappedAt.ptr;
  }

  private findNearestPins(): Block {
    const { sheet, pinned } = this.cloth;
    const block = (this.nearestPins ??= new Block(8 * sheet.count));
    if (this.pinned !== pinned) {
      const [{ source, distance }] = nearestSources(sheet, (this.pinned = pinned));
      for (let p = 0; p < sheet.count; p++) {
        block.u32[2 * p] = Math.max(source[p], 0);
        block.f32[2 * p + 1] = RISE * distance[p];
      }
    }
    return block;
  }
}
