import type { Obstacle, ObstacleSet } from "../../collision/obstacle.js";
import type { Surface } from "../../collision/surface.js";
import type { Simulation } from "../simulation.js";

/** The share of the way to a wall that cloth is brought back to. */
const SHORT_OF = 0.9;
/** An obstacle that moves more than this in a frame, in metres or radians, came along with the cloth. */
const JUMP = 0.5;

/** A line from the middle of the pins to a particle, in an obstacle's space. */
const start = /* @__PURE__ */ new Float64Array(3);
const line = /* @__PURE__ */ new Float64Array(3);

/**
 * A teleport or a snap turn is not swept, and may leave cloth on the far side of a wall from its pins. This brings each
 * of `points` (in cloth space, four floats each) that has a wall between it and the pins to the near side.
 * Returns whether there was one.
 */
export function bringBeforeWalls(cloth: Simulation, { items }: ObstacleSet, points: Float32Array): boolean {
  const { pinned, origin, sheet, settings } = cloth;
  const bounds = cloth.bounds.f32;
  const reach = bounds[4] - bounds[0] + bounds[5] - bounds[1] + bounds[6] - bounds[2];
  const centre = new Float64Array(3);
  for (const p of pinned) for (let k = 0; k < 3; k++) centre[k] += points[4 * p + k] / pinned.length;
  let found = false;
  for (const obstacle of items) {
    const { map, shape } = obstacle;
    // A plane has no far side. Cloth finds its way round what is smaller than itself, and may rightly lie over it.
    if (shape.kind === "plane" || obstacle.extent < reach / 4 || obstacle.shift + obstacle.turn > JUMP) continue;
    if (!obstacle.enabled || !(obstacle.layers & settings.collisionMask)) continue;
    for (let k = 0; k < 3; k++) start[k] = origin[k] + centre[k] - map[12 + k];
    turnBack(start, map);
    const corners = shape.kind === "mesh" && trianglesNear(shape.surface, reach);
    for (let p = 0; p < sheet.count; p++) {
      for (let k = 0; k < 3; k++) line[k] = points[4 * p + k] - centre[k];
      turnBack(line, map);
      const share = corners ? meetTriangles(corners) : meetBox(obstacle);
      if (share === 1 || pinned.includes(p)) continue;
      found = true;
      for (let k = 0; k < 3; k++) points[4 * p + k] = centre[k] + SHORT_OF * share * (points[4 * p + k] - centre[k]);
    }
  }
  return found;
}

function turnBack(vector: Float64Array, map: Float64Array): void {
  const [x, y, z] = vector;
  for (let k = 0; k < 3; k++) vector[k] = x * map[4 * k] + y * map[4 * k + 1] + z * map[4 * k + 2];
}

/** The share of the line at which it enters the box round an obstacle, or 1. */
function meetBox({ box }: Obstacle): number {
  let enters = -Infinity;
  let leaves = 1;
  for (let k = 0; k < 3; k++) {
    const a = (box[k] - start[k]) / line[k];
    const b = (box[3 + k] - start[k]) / line[k];
    enters = Math.max(enters, Math.min(a, b));
    leaves = Math.min(leaves, Math.max(a, b));
  }
  return enters > 0 && enters < leaves ? enters : 1;
}

/** The corners, from `start`, of the triangles that may be within `reach` of it. */
function trianglesNear(surface: Surface, reach: number): number[] {
  const { triangles } = surface;
  const points = surface.points.f32;
  const corners: number[] = [];
  for (let t = 0; t < triangles.length; t += 3) {
    let near = true;
    for (let k = 0; near && k < 3; k++) {
      const a = points[4 * triangles[t] + k] - start[k];
      const b = points[4 * triangles[t + 1] + k] - start[k];
      const c = points[4 * triangles[t + 2] + k] - start[k];
      near = Math.min(a, b, c) < reach && Math.max(a, b, c) > -reach;
    }
    for (let i = 0; near && i < 9; i++)
      corners.push(points[4 * triangles[t + Math.floor(i / 3)] + (i % 3)] - start[i % 3]);
  }
  return corners;
}

/** The share of the line at which it first crosses a triangle, or 1. It does if it passes all edges on the same side. */
function meetTriangles(corners: number[]): number {
  let first = 1;
  for (let t = 0; t < corners.length; t += 9) {
    const a = volume(line, 0, corners, t + 3, t + 6);
    const b = volume(line, 0, corners, t + 6, t);
    if (a * b < 0) continue;
    const c = volume(line, 0, corners, t, t + 3);
    const share = volume(corners, t, corners, t + 3, t + 6) / (a + b + c);
    if (c * (a + b) >= 0 && share > 0 && share < first) first = share;
  }
  return first;
}

/** The triple product of the vector at `u[i]` with those at `v[j]` and `v[k]`. */
function volume(u: ArrayLike<number>, i: number, v: number[], j: number, k: number): number {
  return (
    u[i] * (v[j + 1] * v[k + 2] - v[j + 2] * v[k + 1]) +
    u[i + 1] * (v[j + 2] * v[k] - v[j] * v[k + 2]) +
    u[i + 2] * (v[j] * v[k + 1] - v[j + 1] * v[k])
  );
}
