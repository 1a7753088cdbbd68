import * as layout from "../kernels/contact/layout.js";
import { contactKernels } from "../kernels/generated/contact.js";
import { Arena, Block } from "../kernels/heap.js";
import { nearestSources } from "../mesh/geodesics.js";
import { findClusters } from "./clusters.js";
import type { ClothState, Constraint, Substep } from "./constraint.js";
import { lendLists, listed, listsOverflowed, releaseLists, retainLists, slices } from "./contact-lists.js";
import type { Neighbour } from "./neighbour.js";
import { Neighbourhood } from "./neighbourhood.js";
import type { ObstacleSet } from "./obstacle.js";
import { Reactions } from "./reactions.js";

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
/** Edges may come this much nearer than the thickness, in metres. */
const MAX_DIP = 0.0015;
/** Cloth that lay exactly on an open mesh would not know which side it is on. */
const MESH_THICKNESS = 0.001;
/** An obstacle encloses a cloth if it holds this share of its particles. */
const ENCLOSED = 0.6;

/** The cloth whose contacts the shared lists hold. */
let owner = 0;

/** Keeps one cloth out of obstacles. */
export class ObstacleContacts implements Constraint {
  /** The world's obstacles, and any others that this cloth meets. */
  readonly sets: ObstacleSet[] = [];
  readonly neighbourhood: Neighbourhood;
  readonly reactions: Reactions;
  private readonly kernels = contactKernels();
  private readonly arena = new Arena();
  /** Its lists hold until any cloth's next `find`. */
  readonly job = this.arena.bytes(layout.JOB_BYTES);
  /** For `allowSinking`, and the pins that it is for. */
  private nearestPins: Block | undefined = undefined;
  private pinned: Uint32Array | undefined = undefined;
  private sinking = false;
  private seconds = 0;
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

  constructor(private readonly cloth: ClothState & { readonly pinned: Uint32Array }) {
    this.neighbourhood = new Neighbourhood(cloth);
    this.reactions = new Reactions(cloth, this.neighbourhood);
    retainLists();
  }

  /** Whether any obstacle is near in this frame. */
  get near(): boolean {
    return this.neighbourhood.count > 0;
  }

  /** Whether a near obstacle moved, appeared or went away in this frame. It wakes a sleeping cloth. */
  get disturbed(): boolean {
    return this.neighbourhood.disturbed;
  }

  /** A new list of the obstacles near the cloth. */
  get nearby(): Neighbour[] {
    return this.neighbourhood.items.slice(0, this.neighbourhood.count);
  }

  /** Finds the obstacles near the cloth. */
  beginFrame(seconds: number): void {
    const { neighbourhood } = this;
    neighbourhood.reach = WATCH_DISTANCE + (1.5 * this.cloth.bounds.f32[8] + WATCH_SPEED) * seconds;
    neighbourhood.gather(this.sets);
    // Motion that no substep saw cannot be made up for in one.
    if (seconds === 0 || this.idle > 0.05) this.reset();
    this.idle += this.reactions.seconds = this.seconds = seconds;
    this.written = false;
    neighbourhood.disturbed ||= this.reactions.bearing;
    this.reactions.bearing = false;
  }

  /** For work outside of frames: finds the obstacles within `reach` of the cloth's bounds, and holds them still. */
  hold(reach: number): void {
    for (const set of this.sets) set.beginFrame();
    this.neighbourhood.reach = reach;
    this.neighbourhood.gather(this.sets);
    this.seconds = 0;
    this.written = false;
  }

  apply(step: Substep): void {
    if (!this.near) return;
    const { job, kernels } = this;
    if (step.time !== this.time || owner !== job.ptr || (this.resolved && this.hasStrayed())) this.find(step);
    kernels.resolve(job.ptr, !this.resolved);
    this.resolved = true;
    if (!this.cloth.settings.pushBodies || !this.reactions.collect(step)) return;
    this.reactions.displace(step);
    kernels.advance(job.ptr, step.to, false);
    kernels.retreat(job.ptr);
    kernels.resolve(job.ptr, false);
    this.reactions.collect(step, false);
  }

  /** Lists the substep's contacts afresh. The first `apply` of a substep calls it. */
  find(step: Substep): void {
    if (!this.near) return;
    const { job, kernels } = this;
    const { previous, position, padded } = this.cloth.particles;
    this.prepare(previous, position);
    if (step.time !== this.time) {
      if (this.cloth.settings.pushBodies) this.reactions.displace(step);
      kernels.advance(job.ptr, step.to, true);
      this.time = step.time;
      this.idle = 0;
      this.resolved = false;
    }
    job.f32[layout.MARGIN / 4] = MARGIN_SHARE * this.cloth.sheet.spacing + MARGIN_SPEED * step.seconds;
    job.f32[layout.FROM / 4] = step.from;
    job.f32[layout.TO / 4] = step.to;
    job.f32[layout.EASE / 4] = EASE_SPEED * step.seconds;
    this.list(0, 1);
    // A plane stands for a curved or sharp surface only over a short way, so fast motion is taken in slices.
    const count = Math.min(Math.ceil(job.f32[layout.SLICES / 4]), MAX_SLICES);
    for (let i = 0; count > 1 && i < count; i++) {
      if (i > 0) kernels.resolve(job.ptr, false);
      kernels.slice(job.ptr, slices.reserve(32 * padded).ptr, count, i === 0);
      this.list(i, count);
    }
    if (this.repeats) kernels.copyPoints(listed.reserve(16 * padded).ptr, position.ptr, padded);
  }

  /**
   * After `apply`: writes for each particle the normal of its strongest contact, and in w how far it was pushed in this
   * substep; all 0 if it touches nothing. Returns how many particles touch.
   */
  readNormals(out: Block): number {
    if (this.near && owner === this.job.ptr) return this.kernels.readNormals(this.job.ptr, out.ptr);
    out.f32.fill(0);
    return 0;
  }

  /** After `apply`: writes as many of the particles' contact planes as fit, as the kernel describes. Returns how many. */
  readPlanes(out: Block): number {
    return this.near && owner === this.job.ptr ? this.kernels.readPlanes(this.job.ptr, out.ptr, out.bytes / 32) : 0;
  }

  /**
   * Writes for each of the particles' `points` the outward normal of the nearest surface, and in w the signed distance
   * to it: 0, 0, 0, `reach` if none is nearer. `at` is a time between last frame's poses (0) and this frame's (1).
   */
  measure(points: Block, out: Block, reach: number, at = 1): void {
    const { job } = this;
    this.prepare(points, points);
    lendLists(job, this.cloth.sheet.count);
    this.kernels.measure(job.ptr, out.ptr, at, reach);
    owner = 0;
  }

  endFrame(): void {
    if (!this.written) return;
    const sunk = this.job.u32[layout.PINS_SUNK / 4] > 0;
    if (sunk || this.sinking) this.kernels.allowSinking(this.job.ptr, this.findNearestPins().ptr);
    this.job.u32[layout.PINS_SUNK / 4] = 0;
    this.sinking = sunk;
  }

  carry(transform: Block): void {
    const { items, count } = this.neighbourhood;
    for (let i = 0; i < count; i++) if (items[i].unbroken) items[i].carry(transform.f32);
  }

  reset(): void {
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
  }

  private prepare(start: Block, end: Block): void {
    const { job, cloth } = this;
    // Cloth that never meets an obstacle pays for none of this.
    if (job.u32[layout.COUNT / 4] === 0) this.setUp();
    if (!this.written) {
      const { items, count } = this.neighbourhood;
      let next = 0;
      let { thickness } = cloth.settings;
      for (let i = count - 1; i >= 0; i--) {
        items[i].write(cloth, this.seconds);
        if (!items[i].judged || cloth.jumped) this.judge(items[i]);
        if (items[i].ignored) continue;
        if (items[i].obstacle.shape.kind === "mesh") thickness = Math.max(thickness, MESH_THICKNESS);
        items[i].record.u32[layout.NEXT / 4] = next;
        next = items[i].record.ptr;
      }
      job.u32[layout.FIRST_OBSTACLE / 4] = next;
      job.f32[layout.THICKNESS / 4] = thickness;
      job.f32[layout.DIP / 4] = Math.min(thickness / 2, MAX_DIP);
      this.written = true;
    }
    this.aim(start, end);
  }

  private aim(start: Block, end: Block): void {
    const words = this.job.u32;
    words[layout.PREVIOUS / 4] = words[layout.START / 4] = start.ptr;
    words[layout.POSITION / 4] = end.ptr;
  }

  /** A closed mesh round the cloth is a room. A body round the cloth and its pins is what carries it. */
  private judge(neighbour: Neighbour): void {
    const { job, cloth } = this;
    const { shape, mayEnclose } = neighbour.obstacle;
    const { previous, padded, count } = cloth.particles;
    const mayBeRoom = shape.kind === "mesh" && shape.solid === undefined;
    neighbour.judged = true;
    if (neighbour.hollow) return;
    neighbour.ignored = false;
    if (!neighbour.surrounds || !(mayBeRoom || (mayEnclose && cloth.pinned.length > 0))) return;
    const out = slices.reserve(16 * padded);
    lendLists(job, count);
    this.aim(previous, previous);
    job.u32[layout.FIRST_OBSTACLE / 4] = neighbour.record.ptr;
    this.kernels.measure(job.ptr, out.ptr, 0, 0);
    let inside = 0;
    for (let p = 0; p < count; p++) if (out.f32[4 * p + 3] < 0) inside++;
    if (inside < ENCLOSED * count) return;
    neighbour.hollow = mayBeRoom;
    neighbour.ignored = !mayBeRoom;
    neighbour.write(cloth, this.seconds);
  }

  private setUp(): void {
    const { sheet, particles } = this.cloth;
    const { members, info, cells } = sheet.derive(findClusters);
    const allowance = this.arena.bytes(4 * particles.padded);
    const pinDepth = this.arena.bytes(4 * particles.padded);
    const words = this.job.u32;
    words[layout.COUNT / 4] = sheet.count;
    words[layout.MEMBERS / 4] = members.ptr;
    words[layout.CLUSTERS / 4] = info.ptr;
    words[layout.CELLS / 4] = cells.ptr;
    words[layout.ALLOWANCE / 4] = allowance.ptr;
    words[layout.PIN_DEPTH / 4] = pinDepth.ptr;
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
