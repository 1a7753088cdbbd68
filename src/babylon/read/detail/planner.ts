import type { Scene } from "@babylonjs/core/scene.js";
import type { Detail } from "./detail.js";
import { Presence } from "./presence.js";
import { Views } from "./views.js";

/** Shares of the screen's height under which cloth gets a lower `lodScale`, the lowest, and none. */
const SMALL = 0.15;
const SMALLER = 0.06;
const TINY = 0.015;
const LOWER_SCALE = 0.7;
const LOWEST_SCALE = 0.45;
/** Cloth counts as this much larger when that keeps it at its present level. */
const STICKINESS = 1.2;
/** Reading, air and writing cost about this many substeps. */
const OVERHEAD = 4;
/** Keeping a stopped garment on its character costs about this many particle substeps. */
const SKINNING = 120;
/** Few frames cost more than this many mean deviations over the mean. They may pass the budget by this share of it. */
const SPREAD = 2.5;
const LEEWAY = 0.15;
/** If the scene is stepped for this many seconds and never rendered, the cameras say nothing about it. */
const MAX_UNRENDERED = 0.25;

/** Shares out work among a scene's cloths, by their size on screen and the frame's budget. */
export class Planner {
  /** In milliseconds. */
  budget = Infinity;
  /** The smoothed cost of a frame, in milliseconds. */
  frameTime = 0;
  /** From the least visible to the most, as of the last frame with a budget. */
  readonly details: Detail[] = [];
  readonly presence: Presence;
  readonly views: Views;
  private frameId: number;
  private unrendered = Infinity;
  /** Smoothed like `frameTime`: the real-time work done, in particle substeps, and the time that other modes took. */
  private work = 0;
  private otherTime = 0;
  /** How far a frame's cost is from what its work should cost, on average, in milliseconds. */
  private jitter = 0;
  /** Milliseconds for each particle substep. It moves only in steps, so that noise does not toggle cloth. */
  private rate = 0;
  private lodScales = new Float64Array(0);

  constructor(private readonly scene: Scene) {
    this.presence = new Presence(scene);
    this.views = new Views(scene);
    this.frameId = scene.getFrameId();
  }

  plan(enabled: boolean, seconds: number): void {
    const { details, views, scene } = this;
    this.unrendered = this.frameId === scene.getFrameId() ? this.unrendered + seconds : 0;
    this.frameId = scene.getFrameId();
    if (enabled && this.unrendered < MAX_UNRENDERED) views.read();
    else views.count = 0;
    this.presence.read();
    if (this.lodScales.length < details.length) this.lodScales = new Float64Array(2 * details.length);
    const budgeted = views.count > 0 && this.budget < Infinity;
    if (budgeted) sortBySize(details);
    for (let i = 0; i < details.length; i++) {
      const detail = details[i];
      // A mesh outside the scene may still be on a render target's list.
      detail.absent = !this.presence.has(detail.host.binding.meshes[0]) && !detail.visibility.wasDrawn;
      if (views.count === 0) detail.visibility.size = Infinity;
      else if (!detail.host.output.asleep || detail.stopped || detail.far) detail.visibility.look(views, seconds);
      this.lodScales[i] = detail.absent ? 0 : views.count > 0 && isAdjustable(detail) ? lodScaleFor(detail) : 1;
    }
    if (budgeted) this.fitBudget();
    for (let i = 0; i < details.length; i++) {
      const detail = details[i];
      detail.lodScale = this.lodScales[i];
      if (detail.lodScale === 0) continue;
      if (!detail.host.output.asleep) detail.far = detail.lodScale < 1;
      // A coarse sheet that sleeps stays so until it is seen from nearby.
      else if (detail.far) detail.far = detail.allowed && detail.visibility.size <= SMALL;
    }
  }

  /** Learns what work costs on this machine. */
  record(milliseconds: number): void {
    let work = 0;
    let otherTime = 0;
    for (let i = 0; this.budget < Infinity && i < this.details.length; i++) {
      const { host } = this.details[i];
      if (host.input.paused) work += idleWorkOf(this.details[i]);
      if (host.input.paused || !host.output.stepped) continue;
      const own = workOf(host, host.input.lodScale, !!host.handover?.replica?.level);
      if (own) work += own;
      else otherTime += host.output.stepTime;
    }
    // A collection or a compilation can stall one frame, and says nothing about the next.
    const share = this.frameTime === 0 ? 1 : 0.06;
    const time = Math.min(milliseconds, 3 * this.frameTime || Infinity);
    const expected = this.work > 1 ? ((this.frameTime - this.otherTime) * work) / this.work + otherTime : time;
    this.jitter += (Math.abs(time - expected) - this.jitter) * share;
    this.frameTime += (time - this.frameTime) * share;
    this.work += (work - this.work) * share;
    this.otherTime += (otherTime - this.otherTime) * share;
    const rate = Math.max(this.frameTime - this.otherTime, 0) / this.work;
    if (this.work > 1 && Math.abs(rate - this.rate) > 0.05 * this.rate) this.rate = rate;
  }

  /** From the least visible up, cloth turns coarse. Then two get the lowest scale for each one that stops, but never the most visible. */
  private fitBudget(): void {
    const { details, lodScales } = this;
    // Where the cost varies, it aims lower, so that nearly every frame is within the leeway.
    let excess = Math.min(Math.max(SPREAD * this.jitter - LEEWAY * this.budget, 0), this.budget / 2) - this.budget;
    let first = details.length;
    for (let i = details.length - 1; i >= 0; i--) {
      excess += this.costOf(details[i], lodScales[i]);
      if (lodScales[i] > 0) first = i;
    }
    for (let i = first; i < details.length - 1 && excess > 0; i++)
      if (details[i].host.handover?.coarsens) excess -= this.lower(i, LOWEST_SCALE);
    for (let turn = 0; excess > 0; turn++) {
      const stop = turn % 3 === 2;
      const third = Math.floor(turn / 3);
      const i = first + (stop ? third : 2 * third + (turn % 3));
      if (stop && i >= details.length - 1) return;
      if (i < details.length) excess -= this.lower(i, stop ? 0 : LOWEST_SCALE);
    }
  }

  /** Gives a cloth at most this scale. Returns the milliseconds that this saves. */
  private lower(i: number, lodScale: number): number {
    const detail = this.details[i];
    const before = this.lodScales[i];
    if (before <= lodScale || !isAdjustable(detail)) return 0;
    this.lodScales[i] = lodScale;
    return this.costOf(detail, before) - this.costOf(detail, lodScale);
  }

  private costOf(detail: Detail, lodScale: number): number {
    const { host } = detail;
    const { asleep, stepTime } = host.output;
    if (lodScale === 0) return this.rate * idleWorkOf(detail);
    if (asleep) return 0;
    const work = workOf(host, lodScale, lodScale < 1 && !!host.handover?.coarsens);
    return work ? this.rate * work : (stepTime * lodScale) / host.input.lodScale;
  }
}

/** This thread's share of a cloth's frame, in particle substeps, or 0 if its mode's cost is not in proportion to those. */
function workOf({ binding, output, handover }: Detail["host"], lodScale: number, coarse: boolean): number {
  const passes = output.linearSubsteps && Math.ceil(lodScale * output.linearSubsteps) + OVERHEAD;
  return handover?.workOf(passes, coarse) ?? binding.sheet.count * passes;
}

function idleWorkOf({ fades, visibility }: Detail): number {
  return visibility.size > 0 && fades ? SKINNING : 0;
}

/** Sleeping cloth costs nothing already, and cloth that pushes bodies matters to the game even unseen. */
function isAdjustable({ host, allowed, stopped }: Detail): boolean {
  return host.started && allowed && !host.settings.pushBodies && (!host.output.asleep || stopped);
}

export function lodScaleFor(detail: Pick<Detail, "lodScale" | "visibility">): number {
  const { lodScale } = detail;
  const { size } = detail.visibility;
  if (size * (lodScale >= 1 ? STICKINESS : 1) > SMALL) return 1;
  if (size * (lodScale >= LOWER_SCALE ? STICKINESS : 1) > SMALLER) return LOWER_SCALE;
  return size * (lodScale > 0 ? STICKINESS : 1) > TINY ? LOWEST_SCALE : 0;
}

function rank(detail: Detail): number {
  return detail.visibility.size * (detail.lodScale > 0 ? STICKINESS : 1);
}

/** An insertion sort: the order barely changes between frames, and nothing is allocated. */
function sortBySize(details: Detail[]): void {
  for (let i = 1; i < details.length; i++) {
    const detail = details[i];
    let at = i;
    for (; at > 0 && rank(details[at - 1]) > rank(detail); at--) details[at] = details[at - 1];
    details[at] = detail;
  }
}
