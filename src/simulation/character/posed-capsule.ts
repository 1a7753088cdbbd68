import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Obstacle } from "../../collision/obstacle.js";
import type { Capsule } from "../../cooking/capsule-fit.js";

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

/** Both ends, then a point one unit across from the first: x, y, z, unused. */
const POINTS = /* @__PURE__ */ new Float64Array(12);
/** The capsule's x, y and z axes, then a quaternion. */
const AXES = /* @__PURE__ */ new Float64Array(13);

function transformPoints(m: ArrayLike<number>): void {
  for (let i = 0; i < 12; i += 4) {
    const x = POINTS[i];
    const y = POINTS[i + 1];
    const z = POINTS[i + 2];
    for (let k = 0; k < 3; k++) POINTS[i + k] = x * m[k] + y * m[4 + k] + z * m[8 + k] + m[12 + k];
  }
}

/** Makes an axis the unit cross product of the next two. */
function completeAxis(axis: number): void {
  const a = 3 * ((axis + 1) % 3);
  const b = 3 * ((axis + 2) % 3);
  const x = AXES[a + 1] * AXES[b + 2] - AXES[a + 2] * AXES[b + 1];
  const y = AXES[a + 2] * AXES[b] - AXES[a] * AXES[b + 2];
  const z = AXES[a] * AXES[b + 1] - AXES[a + 1] * AXES[b];
  const length = Math.sqrt(x * x + y * y + z * z);
  AXES[3 * axis] = x / length;
  AXES[3 * axis + 1] = y / length;
  AXES[3 * axis + 2] = z / length;
}

/** Writes the axes' quaternion at `pose[3]`, from its largest component (Shepperd). Babylon's own would allocate. */
function writeTurn(pose: Float64Array): void {
  const trace = AXES[0] + AXES[4] + AXES[8];
  const i = AXES[0] >= AXES[4] && AXES[0] >= AXES[8] ? 0 : AXES[4] >= AXES[8] ? 1 : 2;
  const j = (i + 1) % 3;
  const k = (i + 2) % 3;
  const isSmall = trace > AXES[4 * i];
  AXES[9 + i] = isSmall ? AXES[3 * j + k] - AXES[3 * k + j] : 1 + 2 * AXES[4 * i] - trace;
  AXES[9 + j] = isSmall ? AXES[3 * k + i] - AXES[3 * i + k] : AXES[3 * i + j] + AXES[3 * j + i];
  AXES[9 + k] = isSmall ? AXES[3 * i + j] - AXES[3 * j + i] : AXES[3 * i + k] + AXES[3 * k + i];
  AXES[12] = isSmall ? 1 + trace : AXES[3 * j + k] - AXES[3 * k + j];
  const length = Math.sqrt(AXES[9] * AXES[9] + AXES[10] * AXES[10] + AXES[11] * AXES[11] + AXES[12] * AXES[12]);
  for (let n = 0; n < 4; n++) pose[3 + n] = AXES[9 + n] / length;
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
    POINTS[0] = from.x;
    POINTS[1] = from.y;
    POINTS[2] = from.z;
    POINTS[4] = to.x;
    POINTS[5] = to.y;
    POINTS[6] = to.z;
    for (let k = 0; k < 3; k++) POINTS[8 + k] = POINTS[k];
    const alongX = Math.abs(POINTS[4] - POINTS[0]);
    const otherwise = Math.abs(POINTS[5] - POINTS[1]) + Math.abs(POINTS[6] - POINTS[2]);
    // The third point gives the scale, and the twist that friction needs.
    POINTS[alongX <= otherwise ? 8 : 10]++;
    if (alongX + otherwise === 0) POINTS[5] += 1e-3 * capsule.radius;
    if (bone !== frame) transformPoints((bone as Bone).getFinalMatrix().m);
    transformPoints(frame._worldMatrix.m);
    for (let k = 0; k < 3; k++) {
      AXES[k] = POINTS[8 + k] - POINTS[k];
      AXES[3 + k] = POINTS[4 + k] - POINTS[k];
    }
    const scale = Math.sqrt(AXES[0] * AXES[0] + AXES[1] * AXES[1] + AXES[2] * AXES[2]);
    const length = Math.sqrt(AXES[3] * AXES[3] + AXES[4] * AXES[4] + AXES[5] * AXES[5]) / unitsPerMeter;
    POINTS[3] = capsule.radius * scale;
    POINTS[7] = capsule.toRadius * scale;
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
    for (let axis = 2; axis < 5; axis++) completeAxis(axis % 3);
    writeTurn(obstacle.pose);
    for (let k = 0; k < 3; k++) obstacle.pose[k] = (world[k] + world[4 + k]) / 2;
    if (!wasEnabled) obstacle.settle();
  }
}
