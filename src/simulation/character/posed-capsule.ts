import { Obstacle } from "../../collision/obstacle.js";
import { mapToPose } from "../../collision/pose.js";
import type { Capsule } from "../../cooking/capsule-fit.js";
import type { Limb } from "../../cooking/garment-analysis.js";
import type { BodyShapeInput } from "../frame.js";

/** Both ends, then a point one unit across from the first: x, y, z, unused. */
const POINTS = /* @__PURE__ */ new Float64Array(12);
/** The capsule's axes and middle, as a map. */
const AXES = /* @__PURE__ */ new Float64Array(16);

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
  const a = 4 * ((axis + 1) % 3);
  const b = 4 * ((axis + 2) % 3);
  const x = AXES[a + 1] * AXES[b + 2] - AXES[a + 2] * AXES[b + 1];
  const y = AXES[a + 2] * AXES[b] - AXES[a] * AXES[b + 2];
  const z = AXES[a] * AXES[b + 1] - AXES[a + 1] * AXES[b];
  const length = Math.sqrt(x * x + y * y + z * z);
  AXES[4 * axis] = x / length;
  AXES[4 * axis + 1] = y / length;
  AXES[4 * axis + 2] = z / length;
}

/** Keeps an obstacle where a bone's capsule is. */
export class PosedCapsule implements Limb {
  readonly shape: Capsule = Array.from({ length: 8 }, () => 0.5);
  readonly joint = [0.5, 0.5, 0.5];
  private readonly size = { kind: "capsule" as const, halfLength: 0, radius: 0, topRadius: 0, halfX: 0, halfZ: 0 };
  readonly obstacle = new Obstacle(this.size);

  constructor(readonly lineage: readonly number[]) {
    this.obstacle.enabled = false;
  }

  update(input: BodyShapeInput, unitsPerMeter: number): this {
    const { box, enabled, bone, mesh } = input;
    const capsule = box ?? input.capsule;
    const { obstacle, size, shape, joint } = this;
    for (let i = 0; i < 8; i++) POINTS[i] = capsule[i];
    for (let k = 0; k < 3; k++) POINTS[8 + k] = POINTS[k];
    const alongX = Math.abs(POINTS[4] - POINTS[0]);
    const otherwise = Math.abs(POINTS[5] - POINTS[1]) + Math.abs(POINTS[6] - POINTS[2]);
    // The third point gives the scale, and the twist that friction needs.
    const width = box ? Math.sqrt(box[8] * box[8] + box[9] * box[9] + box[10] * box[10]) : 0;
    if (width > 0) for (let k = 8; k < 11; k++) POINTS[k] += capsule[k] / width;
    else POINTS[alongX <= otherwise ? 8 : 10]++;
    if (alongX + otherwise === 0) POINTS[5] += 1e-3 * capsule[3];
    if (bone) transformPoints(bone);
    transformPoints(mesh);
    for (let k = 0; k < 3; k++) {
      AXES[k] = POINTS[8 + k] - POINTS[k];
      AXES[4 + k] = POINTS[4 + k] - POINTS[k];
      const onMesh = bone ? bone[12] * mesh[k] + bone[13] * mesh[4 + k] + bone[14] * mesh[8 + k] : 0;
      joint[k] = (onMesh + mesh[12 + k]) / unitsPerMeter;
    }
    const scale = Math.sqrt(AXES[0] * AXES[0] + AXES[1] * AXES[1] + AXES[2] * AXES[2]);
    const length = Math.sqrt(AXES[4] * AXES[4] + AXES[5] * AXES[5] + AXES[6] * AXES[6]) / unitsPerMeter;
    POINTS[3] = capsule[3] * scale;
    POINTS[7] = capsule[7] * scale;
    for (let i = 0; i < 8; i++) shape[i] = POINTS[i] / unitsPerMeter;

    const wasEnabled = obstacle.enabled;
    // A bone scaled to nothing hides its limb. NaN fails the comparisons too.
    const sound = length > 0 && length < 1e9 && shape[3] >= 0 && shape[7] >= 0 && shape[3] + shape[7] < 1e9;
    obstacle.enabled = sound && enabled;
    if (!obstacle.enabled) return this;
    size.halfLength = length / 2;
    // Neither end may swallow the other.
    size.radius = Math.max(shape[3], shape[7] - 0.9 * length);
    size.topRadius = Math.max(shape[7], shape[3] - 0.9 * length);
    for (let axis = 2; axis < 5; axis++) completeAxis(axis % 3);
    size.halfX = (width * scale) / unitsPerMeter;
    size.halfZ = box ? (box[11] * scale) / unitsPerMeter : 0;
    if (box) for (let k = 0; k < 4; k++) shape[8 + k] = k < 3 ? size.halfX * AXES[k] : size.halfZ;
    else if (shape.length > 8) shape.length = 8;
    for (let k = 0; k < 3; k++) AXES[12 + k] = (shape[k] + shape[4 + k]) / 2;
    mapToPose(AXES, obstacle.pose);
    if (!wasEnabled) obstacle.settle();
    return this;
  }
}
