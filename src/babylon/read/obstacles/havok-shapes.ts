import type { PhysicsShape } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { appendMap, invertMap, poseToMap } from "../../../collision/pose.js";
import { havokOf, shapeWithId } from "../../internals.js";
import { type Geometry, meshForm } from "./mesh-form.js";
import { type Form, boxForm, lengthOf, rodForm } from "./piece.js";
import { frameAlong } from "./placement.js";

// A PhysicsShape does not keep its parameters, so they are recovered from Havok's triangles and box for it.

const SPHERE = 0;
const CAPSULE = 1;
const CYLINDER = 2;
const BOX = 3;
const HULL = 4;
export const CONTAINER = 5;
const HEIGHTFIELD = 7;

type Handle = [bigint];
type Point = number[];

/** The parts of Havok's module that are used. Calls answer with a status, then the result. */
export interface Havok {
  HEAPU8: Uint8Array;
  HP_Body_GetShape(body: Handle): [unknown, Handle];
  HP_Shape_GetBoundingBox(shape: Handle, transform: Point[]): [unknown, [Point, Point]];
  HP_Shape_GetNumChildren(shape: Handle): [unknown, number];
  HP_Shape_GetChildShape(shape: Handle, index: number): [unknown, Handle];
  HP_Shape_CreateDebugDisplayGeometry(shape: Handle): [unknown, Handle];
  HP_DebugGeometry_GetInfo(geometry: Handle): [unknown, number[]];
  HP_DebugGeometry_Release(geometry: Handle): void;
  _HP_Shape_GetChildQSTransform?(shape: bigint, index: number, out: number): number;
  _malloc(bytes: number): number;
  _free(address: number): void;
}

const plus = (a: Point, b: Point, times = 1): Point => a.map((part, k) => part + times * b[k]);
const times = (a: Point, factor: number): Point => a.map((part) => part * factor);
const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Point, b: Point): Point =>
  a.map((_, k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const unit = (a: Point): Point => times(a, 1 / (lengthOf(a) || 1));
const mean = (points: Point[]): Point =>
  times(
    points.reduce((sum, point) => plus(sum, point)),
    1 / points.length,
  );

/** The x that best meets row · x = value for all rows. Of several, the shortest. */
function leastSquares(rows: Point[], valueOf: (row: Point, i: number) => number): Point {
  const normal = new Float64Array(16);
  let right = [0, 0, 0];
  rows.forEach((row, i) => {
    right = plus(right, row, valueOf(row, i));
    for (let k = 0; k < 9; k++) normal[k + Math.floor(k / 3)] += row[k % 3] * row[Math.floor(k / 3)];
    for (let k = 0; k < 3; k++) normal[5 * k] += 1e-8 * dot(row, row) + 1e-30;
  });
  invertMap(normal);
  return right.map((_, k) => dot([normal[k], normal[4 + k], normal[8 + k]], right));
}

export function boundsOf(plugin: object, shape: Handle): [Point, Point] {
  const havok = havokOf(plugin) as Havok;
  return havok.HP_Shape_GetBoundingBox(shape, [
    [0, 0, 0],
    [0, 0, 0, 1],
  ])[1];
}

function geometryOf(plugin: object, shape: Handle): Geometry {
  const havok = havokOf(plugin) as Havok;
  const handle = havok.HP_Shape_CreateDebugDisplayGeometry(shape)[1];
  const [points, pointCount, triangles, triangleCount] = havok.HP_DebugGeometry_GetInfo(handle)[1];
  const positions = new Float32Array(havok.HEAPU8.buffer, points, 3 * pointCount).slice();
  const indices = new Uint32Array(havok.HEAPU8.buffer, triangles, 3 * triangleCount).slice();
  havok.HP_DebugGeometry_Release(handle);
  return { positions, indices };
}

/** A form, and the shape whose layers it is on. Babylon forgets a shape that is disposed, though Havok may still use it. */
export type Leaf = [form: Form, shape: PhysicsShape | undefined];

export function leavesOf(plugin: object, shape: Handle, known: PhysicsShape | undefined): Leaf[] {
  const havok = havokOf(plugin) as Havok;
  if (known?.type !== CONTAINER || !havok._HP_Shape_GetChildQSTransform) {
    return leafForms(plugin, shape, known?.type).map((form) => [form, known?.type === CONTAINER ? undefined : known]);
  }
  return Array.from({ length: havok.HP_Shape_GetNumChildren(shape)[1] }, (_, i) => {
    const child = havok.HP_Shape_GetChildShape(shape, i)[1];
    const out = havok._malloc(64);
    havok._HP_Shape_GetChildQSTransform!(shape[0], i, out);
    // A pose, then a scale.
    const transform = Float64Array.from(new Float32Array(havok.HEAPU8.buffer, out, 10));
    havok._free(out);
    const map = new Float64Array(16);
    poseToMap(transform, map);
    for (let k = 0; k < 12; k++) map[k] *= transform[7 + (k >> 2)];
    const leaves = leavesOf(plugin, child, shapeWithId(plugin, child[0]));
    for (const [[, frame]] of leaves) appendMap(frame, map);
    return leaves;
  }).flat();
}

function leafForms(plugin: object, shape: Handle, type: number | undefined): Form[] {
  const [low, high] = boundsOf(plugin, shape);
  const middle = mean([low, high]);
  if (type === SPHERE) return [[{ kind: "sphere", radius: high[0] - middle[0] }, frameAlong([0, 0, 0], middle)]];
  const geometry = geometryOf(plugin, shape);
  const { positions, indices } = geometry;
  if (indices.length === 0) return [];
  let largest = -Infinity;
  for (let i = 0; i < positions.length; i += 3) largest = Math.max(largest, positions[i]);
  /** The triangles of boxes, cylinders and hulls are shrunk by this. */
  const margin = high[0] - largest;
  if (type !== CAPSULE && type !== CYLINDER && type !== BOX && margin < 1e-5) {
    return [
      [meshForm({ ...geometry, solid: type === HULL || undefined, isGround: type === HEIGHTFIELD }), frameAlong()],
    ];
  }
  const corners = Array.from({ length: positions.length / 3 }, (_, v) => [0, 1, 2].map((k) => positions[3 * v + k]));
  const centre = type === CAPSULE ? middle : mean(corners);
  const points = corners.map((corner) => plus(corner, centre, -1));
  if (type === CAPSULE) return [fitCapsule(points, centre)];
  if (type === BOX && points.length === 8) return [fitBox(points, centre, margin)];
  /** The outward normals of the triangles at each vertex. */
  const normals = points.map((): Point[] => []);
  for (let t = 0; t < indices.length; t += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => points[indices[t + k]]);
    const normal = unit(cross(plus(b, a, -1), plus(c, a, -1)));
    for (let k = 0; k < 3; k++) normals[indices[t + k]].push(times(normal, dot(normal, a) < 0 ? -1 : 1));
  }
  if (type === CYLINDER) return [fitCylinder(points, normals.flat(), centre, margin)];
  // Each face moves out by the margin.
  const grown = corners.flatMap((corner, v) => {
    const move = leastSquares(normals[v], () => 1);
    return plus(corner, move, margin * Math.min(1, 10 / lengthOf(move)));
  });
  return [[meshForm({ positions: grown, indices, solid: true }), frameAlong()]];
}

/** Every vertex is on one end's sphere: |p|² = 2 p·half + r² − |half|² once those of the other end are mirrored. */
function fitCapsule(points: Point[], centre: Point): Form {
  let half = points.reduce((a, b) => (dot(a, a) > dot(b, b) ? a : b));
  let cap = points;
  for (let pass = 0; pass < 6; pass++) {
    const axis = half;
    cap = points.map((point) => times(point, dot(point, axis) < 0 ? -1 : 1));
    const middle = mean(cap);
    half = leastSquares(
      cap.map((point) => plus(point, middle, -1)),
      (_, i) => dot(cap[i], cap[i]) / 2,
    );
  }
  return rodForm("capsule", centre, half, lengthOf(plus(cap[0], half, -1)));
}

/** Vertices 1, 2 and 4 are the neighbours of vertex 0. A thin box shrinks to nothing along one or more axes. */
function fitBox(points: Point[], centre: Point, margin: number): Form {
  const [long, wide, thin] = [1, 2, 4]
    .map((v) => times(plus(points[0], points[v], -1), 0.5))
    .sort((a, b) => lengthOf(b) - lengthOf(a));
  const frame = frameAlong(long, centre);
  if (lengthOf(wide) > 1e-5) {
    frame.set(unit(wide), 0);
    frame.set(cross(unit(wide), unit(long)), 8);
  }
  return boxForm(
    [wide, long, thin].map((half) => lengthOf(half) + margin),
    frame,
  );
}

/** More triangles face along the axis than any other way. */
function fitCylinder(points: Point[], normals: Point[], centre: Point, margin: number): Form {
  const votes = normals.map((a) => normals.filter((b) => dot(a, b) > 0.999).length);
  const axis = normals[votes.indexOf(Math.max(...votes))];
  const height = Math.abs(dot(points[0], axis));
  return rodForm("cylinder", centre, times(axis, height + margin), lengthOf(cross(points[0], axis)) + margin);
}
