import { invertMap, mapToPose } from "../../collision/pose.js";
import { norm } from "../../cooking/points.js";
import type { ClothBody } from "../cloth-body.js";

/** At most about this many pins are looked at. */
const MOST_PINS = 24;
/** The node's weight in the turn, as a share of the pins'. */
const NODE_WEIGHT = 1e-3;

/** The rigid motion that best matches what a cloth's pins did in this frame. */
export class RigidMotion {
  /** The point that it turns about, where it was in the last frame, in cloth space. */
  readonly centre = new Float64Array(3);
  /** How far the centre moved, in metres. */
  readonly shift = new Float64Array(3);
  /** A pose that only turns. Its w is not negative. */
  readonly turn = new Float64Array(7);
  /** The least that any pin moved, in metres. */
  least = 0.5;
  private readonly means = Array.from({ length: 6 }, () => 0.5);
  /** Σ last ⊗ next, laid out as a map. Its polar factor is the best rotation (Kabsch). */
  private readonly moments = new Float64Array(16);
  private readonly inverse = new Float64Array(16);
  private readonly matrix = new Float32Array(16);

  /** `lastWorld` and `world` are the matrices of a node that decides whatever the pins leave open. */
  measure(cloth: ClothBody, lastWorld: Float64Array, world: Float64Array, unitsPerMeter: number): void {
    const { means, moments } = this;
    const count = cloth.pinned.length;
    const last = cloth.pins.lastTargets.f32;
    const next = cloth.pins.targets.f32;
    const stride = Math.ceil(count / MOST_PINS);
    const used = Math.ceil(count / stride);
    let least = Infinity;
    let spread = 1e-6;
    means.fill(0);
    moments.fill(0);
    for (let i = 0; i < 4 * count; i += 4 * stride) {
      let squared = 0;
      for (let k = 0; k < 3; k++) {
        means[k] += last[i + k] / used;
        means[3 + k] += (next[i + k] - last[i + k]) / used;
        squared += (next[i + k] - last[i + k]) * (next[i + k] - last[i + k]);
      }
      least = Math.min(least, squared);
    }
    for (let k = 0; count === 0 && k < 3; k++) {
      means[k] = lastWorld[12 + k] / unitsPerMeter - cloth.origin[k];
      means[3 + k] = (world[12 + k] - lastWorld[12 + k]) / unitsPerMeter;
    }
    this.least = Math.sqrt(least);
    for (let k = 0; k < 3; k++) {
      this.centre[k] = means[k];
      this.shift[k] = means[3 + k];
    }
    this.turn.fill(0)[6] = 1;
    let turned = false;
    for (let i = 0; i < 11; i++) turned ||= world[i] !== lastWorld[i];
    if (!turned && norm(this.shift) === 0 && !cloth.pins.moved(0)) return;

    for (let i = 0; i < 4 * count; i += 4 * stride) {
      for (let j = 0; j < 3; j++) {
        const spoke = last[i + j] - means[j];
        spread += spoke * spoke;
        for (let k = 0; k < 3; k++) moments[4 * j + k] += spoke * (next[i + k] - means[k] - means[3 + k]);
      }
    }
    for (let i = 0; i < 12; i += 4) {
      const weight =
        (NODE_WEIGHT * spread) / (world[i] * world[i] + world[i + 1] * world[i + 1] + world[i + 2] * world[i + 2]);
      for (let j = 0; j < 3; j++)
        for (let k = 0; k < 3; k++) moments[4 * j + k] += weight * lastWorld[i + j] * world[i + k];
    }
    if (!this.findPolarFactor()) return;
    this.matrix.set(moments);
    mapToPose(this.matrix, this.turn);
    for (let k = 3; k < 7; k++) this.turn[k] *= this.turn[6] < 0 ? -1 : 1;
  }

  /** Higham's scaled Newton iteration. False if the motion mirrors or flattens the pins, and so is no turn. */
  private findPolarFactor(): boolean {
    const { moments, inverse } = this;
    for (let iteration = 0; iteration < 6; iteration++) {
      inverse.set(moments);
      if (!(invertMap(inverse) > 0)) return false;
      let size = 0;
      let inverseSize = 0;
      for (let i = 0; i < 11; i++) {
        size += moments[i] * moments[i];
        inverseSize += inverse[i] * inverse[i];
      }
      const scale = Math.sqrt(Math.sqrt(inverseSize / size));
      for (let j = 0; j < 3; j++) {
        for (let k = 0; k < 3; k++) moments[4 * j + k] = (scale * moments[4 * j + k] + inverse[4 * k + j] / scale) / 2;
      }
    }
    return true;
  }
}
