import * as layout from "../kernels/contact/layout.js";
import type { ClothState, Substep } from "./constraint.js";
import type { Neighbourhood } from "./neighbourhood.js";
import { type RigidBody, setMoment } from "./rigid-body.js";

/** Held cloth gives back half the force to a body that leaves it at 1 / this speed, in s/m. */
const HYSTERESIS = 5;

const impulse = new Float64Array(6);
const arm = new Float64Array(3);

/** Hands what a cloth's contacts did in each substep back to the bodies that did it, for `pushBodies`. */
export class Reactions {
  /** The impulse of all obstacles on the cloth, in N·s, since its reader last cleared it. */
  readonly total = new Float64Array(3);
  /**
   * The bodies that the cloth is pinned to. Their pins press it against them with no limit to the force, so their
   * contacts are left to the balance of the pins, in which the two cancel.
   */
  holders: readonly (RigidBody | undefined)[] = [];
  /** Whether the cloth bore on a body in the latest frame. It must then not sleep, or the body would fall. */
  private bearing = false;
  /** The length of the frame. */
  private seconds = 0;

  constructor(
    private readonly cloth: ClothState & { readonly pinned: Uint32Array },
    private readonly neighbourhood: Neighbourhood,
  ) {}

  beginFrame(seconds: number): void {
    this.seconds = seconds;
    this.neighbourhood.disturbed ||= this.bearing;
    this.bearing = false;
  }

  /** Moves the bodies' obstacles to where they will be at the substep's end. */
  displace(step: Substep): void {
    const { items, count } = this.neighbourhood;
    for (let i = 0; i < count; i++) {
      items[i].obstacle.body?.displace(items[i].record.f32, this.cloth.origin, step.to * this.seconds);
    }
  }

  /**
   * Gives the bodies the impulses since the last call, as of the substep's start. Given at its end, they would come too
   * late to ease the contact that caused them, and a ball would bounce ever higher. Unless it `gives`, they are only
   * noted. Returns whether there were any.
   */
  collect(step: Substep, gives = true): boolean {
    const { items, count } = this.neighbourhood;
    let pushed = false;
    for (let i = 0; i < count; i++) {
      const record = items[i].record.f32;
      const { body } = items[i].obstacle;
      const mass = record[layout.PUSH / 4 + 3];
      if (mass === 0) continue;
      if (body && this.holders.includes(body)) {
        record.fill(0, layout.PUSH / 4, layout.TWIST / 4 + 4);
        continue;
      }
      for (let k = 0; k < 3; k++) this.total[k] -= impulse[k] = -record[layout.PUSH / 4 + k] / step.seconds;
      if (body?.inverseMass) {
        for (let k = 0; k < 3; k++) arm[k] = record[layout.END_POSE / 4 + k] + this.cloth.origin[k] - body.axes[12 + k];
        setMoment(impulse, arm);
        for (let k = 0; k < 3; k++) impulse[3 + k] -= record[layout.TWIST / 4 + k] / step.seconds;
        // As the body gives way, the cloth that touches it follows, and takes back the rest of the impulse.
        const share = gives ? 1 / (1 + mass * body.inverseMass) : 0;
        for (let k = 0; k < 6; k++) {
          body.owed[k] += impulse[k];
          body.owed[k] -= impulse[k] = share * body.owed[k];
        }
        body.respond(impulse);
        if (this.cloth.pinned.length > 0) absorb(record, step);
        for (let k = 0; k < 3; k++) body.load[k] += impulse[k];
        body.accelerate(impulse, step.from * this.seconds);
        this.bearing = pushed = true;
      }
      record.fill(0, layout.PUSH / 4, layout.TWIST / 4 + 4);
    }
    return pushed;
  }
}

/** The solver's threads are springs under a heavy body. Real ones keep most of the energy that stretched them. */
function absorb(record: Float32Array, step: Substep): void {
  let along = 0;
  let squared = 1e-30;
  for (let k = 0; k < 3; k++) {
    along += impulse[k] * (record[layout.END_POSE / 4 + k] - record[layout.START_POSE / 4 + k]);
    squared += impulse[k] * impulse[k];
  }
  const speed = Math.max(along, 0) / (Math.sqrt(squared) * step.seconds);
  for (let k = 0; k < 6; k++) impulse[k] /= Math.min(1 + HYSTERESIS * speed, 5);
}
