import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { FrameRunner } from "../../../simulation/runner.js";
import type { MeshForm } from "./piece.js";
import type { Source } from "./source.js";

/** Nothing is expected to approach cloth faster than this, in m/s. */
const TOP_SPEED = 40;
/** Nor is a far source that was last seen slow expected to set off faster than this. A fast one is looked at sooner. */
const STARTING_SPEED = 20;
const HASTE = 4;
/** A source is read in every frame from this distance, in metres, plus what it could cover in a frame. */
const NEAR = 0.7;
/** In case one was put somewhere else unseen, up to this many sources are all looked at in each frame; of more, two. */
const FEW = 32;

/**
 * The scene's broad phase. A source near cloth is read in every frame. A far one is left alone until it could have come
 * near: until the cloth's motion and the passing time have used up its distance, or Babylon sees its node move.
 */
export class Tracker {
  readonly active: Source[] = [];
  /** The length of a recent frame. */
  seconds = 1 / 60;
  private readonly sources: Source[] = [];
  /** The `travelled` at which to look at each source. */
  private readonly due: number[] = [];
  /** A bound on how far anything has closed in on the cloth so far, in metres. */
  private travelled = 0;
  /** Each cloth's bounds in the world: least x, y, z, then greatest. */
  private boxes = new Float64Array();
  private turn = 0;
  private unitsPerMeter = 1;
  private near = 0;
  /** How much closer a source must come to be near, in metres. */
  private gap = 0.5;

  constructor(private readonly runner: FrameRunner) {}

  add(source: Source): void {
    source.index = this.sources.push(source) - 1;
    this.due.push(-0.5);
    const { sphere } = source;
    const observer = (source.node as TransformNode | undefined)?.onAfterWorldMatrixUpdateObservable?.add((node) => {
      const { m } = node._worldMatrix;
      const moved = Math.abs(m[12] - sphere[0]) + Math.abs(m[13] - sphere[1]) + Math.abs(m[14] - sphere[2]);
      if (moved > source.slack && source.index >= 0) this.due[source.index] = 0;
    });
    source.unhook = () => observer?.remove();
  }

  remove(source: Source): void {
    const { sources, due } = this;
    if (source.index < 0) return;
    this.deactivate(source);
    for (const { input } of source.pieces.splice(0)) this.runner.changeObstacle({ type: "remove", id: input.id });
    source.unhook!();
    const last = sources.pop()!;
    const lastDue = due.pop()!;
    if (last !== source) {
      sources[(last.index = source.index)] = last;
      due[last.index] = lastDue;
    }
    source.index = -1;
  }

  /** Every source within `reach` metres of cloth is then `active`. */
  read(unitsPerMeter: number, reach: number): void {
    const { sources, due } = this;
    if (sources.length === 0) return;
    const near = NEAR + TOP_SPEED * this.seconds + reach;
    if (unitsPerMeter !== this.unitsPerMeter) due.fill(0);
    this.travelled += STARTING_SPEED * this.seconds + Math.max(0, near - this.near);
    this.unitsPerMeter = unitsPerMeter;
    this.near = near;
    this.measureCloths();
    for (let i = due.length > FEW ? 2 : due.length; i > 0; i--) due[(this.turn = (this.turn + 1) % due.length)] = 0;
    const { travelled } = this;
    for (let i = sources.length - 1; i >= 0; i--) {
      if (!(due[i] <= travelled)) continue;
      const source = sources[i];
      try {
        this.visit(source);
      } catch (error) {
        this.remove(source);
        Logger.Warn(`Cloth ignores the obstacle "${source.node?.name}": ${(error as Error).message}`);
      }
    }
  }

  /** Whether a source is near any of these bounds. It also writes `gap`, since returning that would allocate. */
  isNear({ sphere }: Source, boxes: Float64Array): boolean {
    this.gap = Infinity;
    for (let c = 0; c < boxes.length && this.gap > 0; c += 6) {
      let apart = 0;
      for (let k = 0; k < 3; k++) {
        const at = sphere[k] / this.unitsPerMeter;
        apart = Math.max(apart, boxes[c + k] - at, at - boxes[c + 3 + k]);
      }
      this.gap = Math.min(this.gap, apart - sphere[3] / this.unitsPerMeter - this.near);
    }
    return this.gap <= 0;
  }

  private measureCloths(): void {
    const { cloths } = this.runner.output;
    const chains = this.runner.world.chains?.outputs;
    const count = cloths.length + (chains?.length ?? 0);
    if (this.boxes.length !== 6 * count) {
      this.boxes = new Float64Array(6 * count);
      this.due.fill(0);
    }
    let most = 0;
    for (let c = 0; c < count; c++) {
      const { bounds } = c < cloths.length ? cloths[c] : chains![c - cloths.length];
      for (let i = 0; i < 6; i++) {
        const side = bounds[i];
        most = Math.max(most, Math.abs(side - this.boxes[6 * c + i]) || 0);
        this.boxes[6 * c + i] = side;
      }
    }
    this.travelled += most;
  }

  private visit(source: Source): void {
    const { boxes, unitsPerMeter } = this;
    const { sphere } = source;
    const x = sphere[0];
    const y = sphere[1];
    const z = sphere[2];
    const usable = source.locate();
    if (source.index < 0) return;
    const moved = (Math.abs(sphere[0] - x) + Math.abs(sphere[1] - y) + Math.abs(sphere[2] - z)) / unitsPerMeter;
    const slow = HASTE * moved < this.travelled - sphere[4];
    sphere[4] = this.travelled;
    const near = this.isNear(source, boxes);
    const { gap } = this;
    this.due[source.index] = gap > 0 ? this.travelled + (slow ? gap : gap / HASTE) : 0;
    source.slack = (gap * unitsPerMeter) / 2;
    if (!(usable && near)) return this.deactivate(source);
    if (!source.active && source.pieces.length === 0) this.build(source);
    source.read(unitsPerMeter);
    if (source.active) return;
    source.active = true;
    this.active.push(source);
  }

  private build(source: Source): void {
    for (const { input, form } of (source.pieces = source.build()))
      this.runner.changeObstacle({ type: "add", obstacle: input, geometry: (form[0] as MeshForm).geometry });
  }

  private deactivate(source: Source): void {
    if (!source.active) return;
    source.active = false;
    this.active.splice(this.active.indexOf(source), 1);
  }
}
