import type { Shape } from "../../../collision/obstacle.js";
import { appendMap, mapToPose } from "../../../collision/pose.js";

const map = new Float64Array(16);
/** What the latest `placeRigidly` left over, as a triangular map. Its last diagonal entry is negative in a mirror. */
export const stretch = new Float64Array(16);

/** A map whose y axis is `direction`, or y itself if that is zero. */
export function frameAlong(direction = [0, 1, 0], centre = [0, 0, 0]): Float64Array {
  const length = Math.sqrt(direction[0] * direction[0] + direction[1] * direction[1] + direction[2] * direction[2]);
  const [x, y, z] = length > 0 ? Array.from(direction, (value) => value / length) : [0, 1, 0];
  // Duff et al., "Building an orthonormal basis, revisited", about y.
  const sign = y < 0 ? -1 : 1;
  const a = -1 / (sign + y);
  const b = x * z * a;
  return Float64Array.of(
    ...[sign + x * x * a, -x, b, 0],
    ...[x, y, z, 0],
    ...[sign * b, -sign * z, 1 + sign * z * z * a, 0],
    ...[centre[0], centre[1], centre[2], 0],
  );
}

function normalize(at: number): number {
  const length = Math.sqrt(map[at] * map[at] + map[at + 1] * map[at + 1] + map[at + 2] * map[at + 2]);
  for (let k = at; k < at + 3; k++) map[k] /= length;
  return length;
}

/**
 * Splits `frame` followed by `world` into a pose in metres and `stretch`. The y axis keeps its direction.
 * A map that flattens space gives NaN, and cloth ignores such an obstacle.
 */
export function placeRigidly(
  frame: Float64Array,
  world: ArrayLike<number> | undefined,
  unitsPerMeter: number,
  pose: Float64Array,
): void {
  map.set(frame);
  if (world) appendMap(map, world);
  for (let i = 0; i < 16; i++) map[i] /= unitsPerMeter;
  stretch[5] = normalize(4);
  const along = (stretch[1] = map[0] * map[4] + map[1] * map[5] + map[2] * map[6]);
  for (let k = 0; k < 3; k++) map[k] -= along * map[4 + k];
  stretch[0] = normalize(0);
  stretch.fill(0, 8);
  for (let k = 0; k < 3; k++) {
    const z = map[(k + 1) % 3] * map[4 + ((k + 2) % 3)] - map[(k + 2) % 3] * map[4 + ((k + 1) % 3)];
    stretch[8] += map[k] * map[8 + k];
    stretch[9] += map[4 + k] * map[8 + k];
    stretch[10] += z * map[8 + k];
    map[8 + k] = z;
  }
  mapToPose(map, pose);
}

/** Gives a shape the sizes of `base`, one of its kind, times `stretch`. Round shapes take the largest scale. */
export function resize(shape: Shape, base: Shape): void {
  const across = Math.max(stretch[0], Math.abs(stretch[10]));
  if (shape.kind === "box" && base.kind === "box") {
    shape.halfX = base.halfX * stretch[0];
    shape.halfY = base.halfY * stretch[5];
    shape.halfZ = base.halfZ * Math.abs(stretch[10]);
  } else if ("halfLength" in shape && "halfLength" in base) {
    shape.halfLength = base.halfLength * stretch[5];
    shape.radius = base.radius * across;
    if (shape.kind === "capsule" && base.kind === "capsule") shape.topRadius = base.topRadius * across;
  } else if (shape.kind === "sphere" && base.kind === "sphere") {
    shape.radius = base.radius * Math.max(across, stretch[5]);
  }
}
