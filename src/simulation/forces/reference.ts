import { appendMap, invertMap, poseToMap } from "../../collision/pose.js";
import type { InertiaFrame } from "../character/inertia-frame.js";
import type { ClothBody } from "../cloth-body.js";
import type { CarrierInput } from "../frame.js";

/** A longer move in one frame is made by moving the origin, which loses no precision. In metres. */
const FAR = 10;

const motion = /* @__PURE__ */ new Float64Array(16);
const now = /* @__PURE__ */ new Float64Array(16);

/** Carries a cloth with the vehicle that it is on. Its velocities, and so its air, are then relative to that vehicle. */
export class Reference {
  private id = 0;
  private readonly last = new Float64Array(7);

  /** The cloth is where it belongs for this input. */
  reset({ forces }: CarrierInput): void {
    this.id = forces?.reference ?? 0;
    if (forces) this.last.set(forces.pose);
  }

  carry(input: CarrierInput, cloth: ClothBody, inertia: InertiaFrame): void {
    const { last } = this;
    const { forces, unitsPerMeter } = input;
    if (!forces?.reference || forces.reference !== this.id) return this.reset(input);
    let change = 0;
    for (let k = 0; k < 7; k++) change += Math.abs(forces.pose[k] - last[k]);
    poseToMap(last, motion);
    poseToMap(forces.pose, now);
    this.reset(input);
    // A node that is scaled to nothing has no pose.
    if (!(change > 0 && change < Infinity)) return;
    invertMap(motion);
    appendMap(motion, now);
    now.set(motion);
    const { origin, space } = cloth;
    let far = false;
    for (let k = 0; k < 3; k++) {
      now[12 + k] *= unitsPerMeter;
      motion[12 + k] += origin[0] * motion[k] + origin[1] * motion[4 + k] + origin[2] * motion[8 + k] - origin[k];
      far ||= Math.abs(motion[12 + k]) > FAR;
    }
    inertia.discount(now);
    if (far) {
      space.teleport(motion[12], motion[13], motion[14]);
      motion.fill(0, 12);
    }
    space.carry(motion);
    cloth.sleep.wake();
  }
}
