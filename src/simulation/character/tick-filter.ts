import { addScaled, dot, norm } from "../../cooking/points.js";

/** A frame stutters if its velocity differs by this share from those before and after it, both the same way. */
const UNEVENNESS = 0.15;
/** Slower motion is rounding, in m/s. */
const LEAST_SPEED = 0.05;
/** Stutters further apart than this are separate moves, in seconds. */
const LONGEST_TICK = 0.26;
/** The time over which the velocity is averaged, in seconds. */
const SMOOTHING = 0.1;

/**
 * Finds the steady velocity of a node that is moved on a tick of its own, such as a network's or a fixed update's.
 *
 * Where ticks and frames are out of step, single frames stand out, with more motion than their neighbours or less. Real
 * motion does not do so again and again. The mean velocity from one such stutter to the next is the true one.
 */
export class TickFilter {
  /** In m/s. It holds while `read` returns true. */
  readonly velocity = new Float64Array(3);
  /** The velocities of the last three frames, oldest first. */
  private readonly recent = new Float64Array(9);
  /** The way, the time and the frames since the last stutter. */
  private readonly way = new Float64Array(3);
  private elapsed = 0.5;
  private frames = 0;
  /** The stutters in a row, the time between them, and the time that `velocity` is a mean over. */
  private stutters = 0;
  private period = 0.5;
  private weight = 0.5;

  reset(): void {
    this.recent.fill(0);
    this.stutters = 0;
  }

  /** `shift` is the node's move in this frame, and `jump` the least that is a teleport, in metres. */
  read(shift: Float64Array, seconds: number, jump: number): boolean {
    const { recent, way, velocity } = this;
    recent.copyWithin(0, 3);
    for (let k = 0; k < 3; k++) recent[6 + k] = shift[k] / seconds;
    addScaled(way, 0, shift, 0, 1);
    this.elapsed += seconds;
    if (this.elapsed > LONGEST_TICK) this.stutters = 0;
    if (this.stutters > 1 && !(norm(shift) < jump + 2 * norm(velocity) * (this.period + seconds))) this.stutters = 0;
    if (++this.frames > 1 && this.hasStuttered()) {
      const kept = this.stutters++ > 1 ? (this.weight * SMOOTHING) / (SMOOTHING + this.elapsed) : 0;
      this.weight = kept + this.elapsed;
      for (let k = 0; k < 3; k++) velocity[k] = (velocity[k] * kept + way[k]) / this.weight;
      this.period = Math.max(this.elapsed, kept && (this.period + this.elapsed) / 2);
      this.elapsed = this.frames = 0;
      way.fill(0);
    }
    return this.stutters > 2 && this.elapsed < 2 * this.period;
  }

  private hasStuttered(): boolean {
    const { recent } = this;
    const speed = Math.max(norm(recent), norm(recent, 1), norm(recent, 2));
    let before = 0;
    let after = 0;
    let agreement = 0;
    for (let k = 0; k < 3; k++) {
      before += (recent[3 + k] - recent[k]) * (recent[3 + k] - recent[k]);
      after += (recent[3 + k] - recent[6 + k]) * (recent[3 + k] - recent[6 + k]);
      agreement += (recent[3 + k] - recent[k]) * (recent[3 + k] - recent[6 + k]);
    }
    const least = UNEVENNESS * UNEVENNESS * speed * speed;
    // Motion that turns back is a shake, which the cloth should feel.
    const turnsBack = Math.min(dot(recent, 0, recent, 1), dot(recent, 1, recent, 2)) < -least;
    return speed > LEAST_SPEED && agreement > 0 && Math.min(before, after) > least && !turnsBack;
  }
}
