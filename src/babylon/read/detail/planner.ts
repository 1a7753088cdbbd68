import type { Scene } from "@babylonjs/core/scene.js";
import type { ClothHost } from "../../host.js";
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
      else if (!detail.host.output.asleep || detail.stopped) detail.visibility.look(views, seconds);
      this.lodScales[i] = detail.absent ? 0 : views.count > 0 && isAdjustable(detail) ? lodScaleFor(detail) : 1;
    }
    if (budgeted) this.fitBudget();
    for (let i = 0; i < details.length; i++) details[i].lodScale = this.lodScales[i];
  }

  /** Learns what work costs on this machine. */
  record(milliseconds: number): void {
    let work = 0;
    let otherTime = 0;
    for (let i = 0; this.budget < Infinity && i < this.details.length; i++) {
      const { host } = this.details[i];
      const { stepped, linearSubsteps, stepTime } = host.output;
      if (stepped && linearSubsteps) work += workOf(host, host.input.lodScale);
      else if (stepped) otherTime += stepTime;
    }
    // A collection or a compilation can stall one frame, and says nothing about the next.
    const share = this.frameTime === 0 ? 1 : 0.06;
    this.frameTime += (Math.min(milliseconds, 3 * this.frameTime || Infinity) - this.frameTime) * share;
    this.work += (work - this.work) * share;
    this.otherTime += (otherTime - this.otherTime) * share;
    const rate = Math.max(this.frameTime - this.otherTime, 0) / this.work;
    if (this.work > 1 && Math.abs(rate - this.rate) > 0.05 * this.rate) this.rate = rate;
  }

  /** From the least visible up, two cloths get the lowest scale for each one that stops. The most visible never stops. */
  private fitBudget(): void {
    const { details, lodScales } = this;
    let excess = -this.budget;
    let first = details.length;
    for (let i = details.length - 1; i >= 0; i--) {
      excess += this.costOf(details[i], lodScales[i]);
      if (lodScales[i] > 0) first = i;
    }
    for (let turn = 0; excess > 0; turn++) {
      const stop = turn % 3 === 2;
      const third = Math.floor(turn / 3);
      const i = first + (stop ? third : 2 * third + (turn % 3));
      if (stop && i >= details.length - 1) return;
      if (i >= details.length || !isAdjustable(details[i])) continue;
      const lodScale = Math.min(lodScales[i], stop ? 0 : LOWEST_SCALE);
      excess -= this.costOf(details[i], lodScales[i]) - this.costOf(details[i], lodScale);
      lodScales[i] = lodScale;
    }
  }

  private costOf({ host }: Detail, lodScale: number): number {
    const { asleep, linearSubsteps, stepTime } = host.output;
    if (lodScale === 0 || asleep) return 0;
    return linearSubsteps ? this.rate * workOf(host, lodScale) : (stepTime * lodScale) / host.input.lodScale;
  }
}

function workOf({ binding, output }: ClothHost, lodScale: number): number {
  return binding.sheet.count * (Math.ceil(lodScale * output.linearSubsteps) + OVERHEAD);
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
