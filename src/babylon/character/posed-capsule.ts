import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Obstacle } from "../../collision/obstacle.js";
import type { Capsule } from "./capsule-fit.js";

/** A tapered capsule that moves with a bone. Its points and radii are in the bone's local space and units. */
export interface BoneCapsule {
  /** For a rigid part of a character, its node. */
  readonly bone: Bone | TransformNode;
  from: Vector3;
  to: Vector3;
  /** At `from`. */
  radius: number;
  toRadius: number;
  /** Whether cloth meets it. */
  enabled: boolean;
}

const WORK = /* @__PURE__ */ Array.from({ length: 3 }, () => new Vector3());
const TURN = /* @__PURE__ */ new Quaternion();
/** Both ends, then a point one unit across from the first: x, y, z, unused. */
const POINTS = /* @__PURE__ */ Array.from({ length: 12 }, () => 0.5);

function transformPoints(m: ArrayLike<number>): void {
  for (let i = 0; i < 12; i += 4) {
    const x = POINTS[i];
    const y = POINTS[i + 1];
    const z = POINTS[i + 2];
    for (let k = 0; k < 3; k++) POINTS[i + k] = x * m[k] + y * m[4 + k] + z * m[8 + k] + m[12 + k];
  }
}

/** Keeps an obstacle where a bone's capsule is. */
export class PosedCapsule {
  /** As last posed, in world metres. */
  readonly world: Capsule = Array.from({ length: 8 }, () => 0.5);
  private readonly shape = { kind: "capsule" as const, halfLength: 0, radius: 0, topRadius: 0 };
  readonly obstacle = new Obstacle(this.shape);

  /** `frame` is the mesh that the bone skins, or the capsule's own node. */
  constructor(
    readonly capsule: BoneCapsule,
    readonly frame: TransformNode,
  ) {
    this.obstacle.enabled = false;
  }

  /** The skeleton and the frame's world matrix must be up to date. */
  update(unitsPerMeter: number): void {
    const { capsule, frame, obstacle, shape, world } = this;
    const { from, to, bone } = capsule;
    const x = WORK[0];
    const y = WORK[1];
    from.toArray(POINTS);
    to.toArray(POINTS, 4);
    from.toArray(POINTS, 8);
    // The third point gives the scale, and the twist that friction needs.
    const across = Math.abs(to.x - from.x) < Math.abs(to.z - from.z) + Math.abs(to.y - from.y) ? 0 : 2;
    POINTS[8 + across]++;
    if (from.equals(to)) POINTS[5] += 1e-3 * capsule.radius;
    if (bone !== frame) transformPoints((bone as Bone).getFinalMatrix().m);
    transformPoints(frame._worldMatrix.m);
    x.set(POINTS[8] - POINTS[0], POINTS[9] - POINTS[1], POINTS[10] - POINTS[2]);
    y.set(POINTS[4] - POINTS[0], POINTS[5] - POINTS[1], POINTS[6] - POINTS[2]);
    const length = y.length() / unitsPerMeter;
    POINTS[3] = capsule.radius * x.length();
    POINTS[7] = capsule.toRadius * x.length();
    for (let i = 0; i < 8; i++) world[i] = POINTS[i] / unitsPerMeter;

    const wasEnabled = obstacle.enabled;
    // A bone scaled to nothing hides its limb. NaN fails the comparisons too.
    const sound = length > 0 && length < 1e9 && world[3] >= 0 && world[7] >= 0 && world[3] + world[7] < 1e9;
    obstacle.enabled = sound && capsule.enabled && (bone !== frame || frame.isEnabled());
    if (!obstacle.enabled) return;
    shape.halfLength = length / 2;
    // Neither end may swallow the other.
    shape.radius = Math.max(world[3], world[7] - 0.9 * length);
    shape.topRadius = Math.max(world[7], world[3] - 0.9 * length);
    const z = Vector3.CrossToRef(x, y.normalize(), WORK[2]).normalize();
    Quaternion.RotationQuaternionFromAxisToRef(Vector3.CrossToRef(y, z, x), y, z, TURN);
    TURN.normalize().toArray(POINTS, 3);
    for (let k = 0; k < 7; k++) obstacle.pose[k] = k < 3 ? (world[k] + world[4 + k]) / 2 : POINTS[k];
    if (!wasEnabled) obstacle.settle();
  }
}
