import type { Scene } from "@babylonjs/core/scene.js";
import type { Simulation } from "../../../simulation/simulation.js";
import type { Attachment } from "../../attachment.js";
import type { Detail } from "./detail.js";
import { Views } from "./views.js";

/** Shares of the screen's height under which cloth gets less effort, least effort, and none. */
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

/** Shares out effort among a scene's cloths, by their size on screen and the frame's budget. */
export class Planner {
  /** In milliseconds. */
  budget = Infinity;
  /** The smoothed cost of a frame, in milliseconds. */
  frameTime = 0;
  /** From the least visible to the most, as of the last frame with a budget. */
  readonly attachments: Attachment[] = [];
  private readonly views: Views;
  private frameId: number;
  private unrendered = Infinity;
  /** Smoothed like `frameTime`: the real-time work done, in particle substeps, and the time that other modes took. */
  private work = 0;
  private otherTime = 0;
  /** Milliseconds for each particle substep. It moves only in steps, so that noise does not toggle cloth. */
  private rate = 0;
  private lodScales = new Float64Array(0);

  constructor(private readonly scene: Scene) {
    this.views = new Views(scene);
    this.frameId = scene.getFrameId();
  }

  plan(enabled: boolean, seconds: number): void {
    const { attachments, views, scene } = this;
    this.unrendered = this.frameId === scene.getFrameId() ? this.unrendered + seconds : 0;
    this.frameId = scene.getFrameId();
    if (enabled && this.unrendered < MAX_UNRENDERED) views.read();
    else views.count = 0;
    if (this.lodScales.length < attachments.length) this.lodScales = new Float64Array(2 * attachments.length);
    const budgeted = views.count > 0 && this.budget < Infinity;
    if (budgeted) sortBySize(attachments);
    for (let i = 0; i < attachments.length; i++) {
      const attachment = attachments[i];
      const { detail, cloth } = attachment;
      if (views.count === 0) detail.visibility.size = Infinity;
      else if (!cloth.sleep.asleep || detail.stopped) detail.visibility.look(views, seconds);
      this.lodScales[i] = views.count > 0 && isAdjustable(attachment) ? lodScaleFor(detail) : 1;
    }
    if (budgeted) this.fitBudget();
    for (let i = 0; i < attachments.length; i++) attachments[i].detail.lodScale = this.lodScales[i];
  }

  /** Learns what work costs on this machine. */
  record(milliseconds: number): void {
    let work = 0;
    let otherTime = 0;
    for (let i = 0; this.budget < Infinity && i < this.attachments.length; i++) {
      const { cloth } = this.attachments[i];
      if (cloth.stepped && cloth.settings.mode === "realtime") work += workOf(cloth, cloth.lodScale);
      else if (cloth.stepped) otherTime += cloth.stepTime;
    }
    // A collection or a compilation can stall one frame, and says nothing about the next.
    const share = this.frameTime === 0 ? 1 : 0.06;
    this.frameTime += (Math.min(milliseconds, 3 * this.frameTime || Infinity) - this.frameTime) * share;
    this.work += (work - this.work) * share;
    this.otherTime += (otherTime - this.otherTime) * share;
    const rate = Math.max(this.frameTime - this.otherTime, 0) / this.work;
    if (this.work > 1 && Math.abs(rate - this.rate) > 0.05 * this.rate) this.rate = rate;
  }

  /** From the least visible up, two cloths get least effort for each one that stops. The most visible never stops. */
  private fitBudget(): void {
    const { attachments, lodScales } = this;
    let excess = -this.budget;
    let first = attachments.length;
    for (let i = attachments.length - 1; i >= 0; i--) {
      excess += this.costOf(attachments[i], lodScales[i]);
      if (lodScales[i] > 0) first = i;
    }
    for (let turn = 0; excess > 0; turn++) {
      const stop = turn % 3 === 2;
      const third = Math.floor(turn / 3);
      const i = first + (stop ? third : 2 * third + (turn % 3));
      if (stop && i >= attachments.length - 1) return;
      if (i >= attachments.length || !isAdjustable(attachments[i])) continue;
      const lodScale = Math.min(lodScales[i], stop ? 0 : LOWEST_SCALE);
      excess -= this.costOf(attachments[i], lodScales[i]) - this.costOf(attachments[i], lodScale);
      lodScales[i] = lodScale;
    }
  }

  private costOf({ cloth }: Attachment, lodScale: number): number {
    if (lodScale === 0 || cloth.sleep.asleep) return 0;
    return cloth.settings.mode === "realtime"
      ? this.rate * workOf(cloth, lodScale)
      : (cloth.stepTime * lodScale) / cloth.lodScale;
  }
}

function workOf(cloth: Simulation, lodScale: number): number {
  return cloth.sheet.count * (Math.ceil(lodScale * cloth.fullSubsteps) + OVERHEAD);
}

/** Sleeping cloth costs nothing already, and cloth that pushes bodies matters to the game even unseen. */
function isAdjustable({ detail, cloth, started }: Attachment): boolean {
  return started && detail.allowed && !cloth.settings.pushBodies && (!cloth.sleep.asleep || detail.stopped);
}

function lodScaleFor(detail: Detail): number {
  const { lodScale } = detail;
  const { size } = detail.visibility;
  if (size * (lodScale >= 1 ? STICKINESS : 1) > SMALL) return 1;
  if (size * (lodScale >= LOWER_SCALE ? STICKINESS : 1) > SMALLER) return LOWER_SCALE;
  return size * (lodScale > 0 ? STICKINESS : 1) > TINY ? LOWEST_SCALE : 0;
}

function rank({ detail }: Attachment): number {
  return detail.visibility.size * (detail.lodScale > 0 ? STICKINESS : 1);
}

/** An insertion sort: the order barely changes between frames, and nothing is allocated. */
function sortBySize(attachments: Attachment[]): void {
  for (let i = 1; i < attachments.length; i++) {
    const attachment = attachments[i];
    let at = i;
    for (; at > 0 && rank(attachments[at - 1]) > rank(attachment); at--) attachments[at] = attachments[at - 1];
    attachments[at] = attachment;
  }
}
