import * as layout from "../kernels/contact/layout.js";

/** The share of its offset that the engine's body is steered back by in a frame. At 1, uneven frames overshoot. */
const STEERING = 0.8;

/** The moment with which cloth resists a rolling body, over the force on it times its radius of gyration. */
const ROLLING = 0.2;

const change = new Float64Array(6);

/** What cloth did to a body in a frame. */
export interface BodyOutput {
  /** Whether the engine's body needs `applyKick`. */
  pushed: boolean;
  /** The change of its velocity. */
  kick: Float64Array;
  /** The square of the spin that the load on the cloth can take from it, before `ROLLING`, in rad²/s². */
  braking: number;
}

/**
 * A dynamic body of a physics engine, as cloth pushes it. Six numbers are a linear part, then an angular one.
 *
 * The engine moves it once a frame, and a taut sheet cannot wait that long: it would stretch, then throw the body out.
 * So within a frame the body yields to the cloth here, and ends up offset from the engine's. The engine's is then given
 * the change of velocity, and a little more to close the offset.
 */
export class RigidBody {
  /** In 1/kg; 0 if it cannot be pushed. */
  inverseMass = 0;
  /** About the axes of `axes`, in 1/(kg·m²). */
  readonly inverseInertia = new Float64Array(3);
  /** The principal axes and the centre of mass in the world, as a map. */
  readonly axes = new Float64Array(16);
  /** The engine's velocity, if the owner was asked for it. */
  readonly velocity = new Float64Array(6);
  /** The change of velocity in this frame. */
  readonly kick = new Float64Array(6);
  /** Impulse that it has been dealt but not yet given. */
  readonly owed = new Float64Array(6);
  /** The part of this frame's linear `kick` that contacts gave. */
  readonly load = new Float64Array(3);
  readonly output: BodyOutput = { pushed: false, kick: new Float64Array(6), braking: 0.5 };
  /** At t seconds into the frame the offset is `offset` + (`kick` − `steering`) · t. */
  private readonly offset = new Float64Array(6);
  private readonly steering = new Float64Array(6);

  /** Turns an impulse and its moment about the centre of mass into a change of velocity, in place. */
  respond(impulse: Float64Array): void {
    const { axes, inverseInertia } = this;
    change.fill(0);
    for (let axis = 0; axis < 3; axis++) {
      const about = impulse[3] * axes[4 * axis] + impulse[4] * axes[4 * axis + 1] + impulse[5] * axes[4 * axis + 2];
      for (let k = 0; k < 3; k++) change[3 + k] += about * inverseInertia[axis] * axes[4 * axis + k];
      change[axis] = impulse[axis] * this.inverseMass;
    }
    impulse.set(change);
  }

  /** aᵀ M b for two velocities, in joules: twice the kinetic energy if they are the same. */
  inertiaProduct(a: Float64Array, b: Float64Array): number {
    const { axes, inverseInertia } = this;
    let sum = 0;
    for (let axis = 0; axis < 3; axis++) {
      const aboutA = a[3] * axes[4 * axis] + a[4] * axes[4 * axis + 1] + a[5] * axes[4 * axis + 2];
      const aboutB = b[3] * axes[4 * axis] + b[4] * axes[4 * axis + 1] + b[5] * axes[4 * axis + 2];
      sum +=
        (a[axis] * b[axis]) / this.inverseMass + (inverseInertia[axis] && (aboutA * aboutB) / inverseInertia[axis]);
    }
    return sum;
  }

  /** Changes the velocity, `time` seconds into the frame. */
  accelerate(by: Float64Array, time: number): void {
    for (let k = 0; k < 6; k++) {
      this.kick[k] += by[k];
      this.offset[k] -= by[k] * time;
    }
  }

  /** Writes into an obstacle's record how far it is offset, `time` seconds into the frame. */
  displace(record: Float32Array, origin: Float64Array, time: number): void {
    for (let k = 0; k < 6; k++) change[k] = this.offset[k] + (this.kick[k] - this.steering[k]) * time;
    for (let k = 0; k < 3; k++) {
      const i = (k + 1) % 3;
      const j = (k + 2) % 3;
      const armI = record[layout.POSE / 4 + i] + origin[i] - this.axes[12 + i];
      const armJ = record[layout.POSE / 4 + j] + origin[j] - this.axes[12 + j];
      const shift = change[k] + change[3 + i] * armJ - change[3 + j] * armI;
      record[layout.RETREAT / 4 + k] = shift - record[layout.SHIFT / 4 + k];
      record[layout.RETREAT / 4 + 4 + k] = change[3 + k] - record[layout.TURN / 4 + k];
      record[layout.SHIFT / 4 + k] = shift;
      record[layout.TURN / 4 + k] = change[3 + k];
    }
  }

  /** Ends a frame, and writes `output`. */
  finish(seconds: number): void {
    const { offset, steering, kick, load, output, inverseInertia } = this;
    let sum = 0;
    for (let k = 0; k < 6; k++) {
      kick[k] -= steering[k];
      offset[k] += kick[k] * seconds;
      if (Math.abs(offset[k]) < 1e-6) offset[k] = 0;
      steering[k] = (STEERING * offset[k]) / Math.max(seconds, 1 / 60);
      sum += Math.abs((kick[k] += steering[k]));
    }
    const least = Math.min(inverseInertia[0], inverseInertia[1], inverseInertia[2]);
    output.pushed = sum > 0 && sum < 1e6;
    output.kick.set(kick);
    output.braking = 0;
    for (let k = 0; k < 3; k++) output.braking += (load[k] * load[k] * least) / this.inverseMass;
    load.fill(0);
    kick.fill(0);
    if (output.pushed) return;
    offset.fill(0);
    steering.fill(0);
    this.owed.fill(0);
  }
}

/** Changes a body's velocity. A ball sinks into cloth, and so does not roll far on it. */
export function applyKick(velocity: Float64Array, { kick, braking }: BodyOutput): void {
  let spin = 1e-30;
  for (let k = 0; k < 6; k++) velocity[k] += kick[k];
  for (let k = 3; k < 6; k++) spin += velocity[k] * velocity[k];
  for (let k = 3; k < 6; k++) velocity[k] *= Math.max(0, 1 - ROLLING * Math.sqrt(braking / spin));
}

/** Writes `arm` × the first three numbers of `impulse` into its last three. */
export function setMoment(impulse: Float64Array, arm: Float64Array): void {
  for (let k = 0; k < 3; k++) {
    impulse[3 + k] = arm[(k + 1) % 3] * impulse[(k + 2) % 3] - arm[(k + 2) % 3] * impulse[(k + 1) % 3];
  }
}
