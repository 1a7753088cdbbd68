import type { Substep } from "../collision/constraint.js";

/** A longer frame is cut to this, in seconds, so that a stall cannot cause a longer one. */
export const MAX_FRAME = 0.1;

/**
 * Cuts frames of any length into substeps of one length, which is what makes the result independent of frame rate.
 * What is left of a frame carries over, and is covered in drawing.
 */
export class Clock {
  readonly step: Substep = { seconds: 1 / 60, from: 0, to: 0, time: 0 };
  /** Substeps still to take in this frame. */
  remaining = 0;
  /** Seconds by which the simulation trails the frame. Negative when it runs ahead. */
  behind = 0;
  private frame = 0;

  /** With `runAhead` the frame's last substep ends at or after the frame's end; without, at or before it. */
  beginFrame(seconds: number, runAhead: boolean): void {
    this.frame = seconds;
    this.behind += seconds;
    const substeps = this.behind / this.step.seconds;
    this.remaining =
      seconds === 0 ? 0 : Math.max(0, runAhead ? Math.ceil(substeps - 1e-4) : Math.floor(substeps + 1e-4));
  }

  next(): Substep {
    const { step } = this;
    step.from = 1 - this.behind / this.frame;
    this.behind -= step.seconds;
    if (Math.abs(this.behind) < 1e-4 * step.seconds) this.behind = 0;
    step.to = 1 - this.behind / this.frame;
    step.time += step.seconds;
    this.remaining--;
    return step;
  }
}
