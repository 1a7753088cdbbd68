import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue, checkKeys, checkNumber } from "../../simulation/checks.js";
import { fittedToPose } from "../binding/loan.js";
import { ClothSystem } from "../system.js";
import { transformPoint } from "./body-surface.js";
import { type Point, bodyDistance, dot, offset } from "./capsule-fit.js";
import { type Measures, takeMeasures } from "./measures.js";

interface GridOptions {
  /** Vertices across and down. Cost rises with their product. */
  columns?: number;
  rows?: number;
}

/** Sizes are in scene units. */
export interface FlagOptions extends GridOptions {
  /** Default 1.5 m. */
  width?: number;
  /** Default 1 m. */
  height?: number;
}

/** Sizes are in scene units. Those left out suit the character, or a person 1.8 m tall. */
interface GarmentOptions extends GridOptions {
  /** The garment is fitted round this character as it stands now, facing its own +z, and becomes its child. */
  character?: TransformNode;
  /** From the top edge to the hem. */
  length?: number;
  /** The height of the top edge above the character's feet. With no character the top edge is at the mesh's origin. */
  top?: number;
}

export interface CapeOptions extends GarmentOptions {
  /** Along the top edge. */
  width?: number;
  /** Along the hem. */
  hemWidth?: number;
}

export interface SkirtOptions extends GarmentOptions {
  /** The least radius of the top edge: it grows to go round a character. */
  waistRadius?: number;
  hemRadius?: number;
}

/** The gap between a garment and the body, as a share of the shoulders' height. */
const EASE = 0.006;
/** A cape goes this far round each side, in radians. */
const CAPE_WRAP = 0.9;
/** Heights at which the body is probed, for each row. */
const LEVELS_A_ROW = 4;

function check(options: object, sizes: string[], others: string[] = []): void {
  checkKeys("the mesh's options", options, [...sizes, ...others, "columns", "rows"]);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || others.includes(name)) continue;
    if (sizes.includes(name)) checkNumber(name, value, 1e-9, 1e9, "scene units");
    else if (checkNumber(name, value, 2, 500) % 1) throw badValue(name, value, "a whole number");
  }
}

/** Vertex `row * columns + column` is `points[column][row]`, with row 0 at the top. */
function createGrid(name: string, scene: Scene, points: Point[][], isTube = false): Mesh {
  const columns = points.length;
  const rows = points[0].length;
  const positions: number[] = [];
  const indices: number[] = [];
  const normals: number[] = [];
  const uvs: number[] = [];
  for (let v = 0; v < columns * rows; v++) {
    const column = v % columns;
    const row = (v - column) / columns;
    positions.push(...points[column][row]);
    uvs.push(column / (columns - 1), 1 - row / (rows - 1));
    if (column > 0 && row > 0) indices.push(v - columns - 1, v - 1, v - columns, v - columns, v - 1, v);
  }
  VertexData.ComputeNormals(positions, indices, normals);
  for (let at = 0; isTube && at < normals.length; at += 3 * columns)
    normals.copyWithin(at + 3 * columns - 3, at, at + 3);
  // The front faces outward whichever way the scene is handed.
  const mesh = new Mesh(name, scene);
  mesh.sideOrientation = 1;
  Object.assign(new VertexData(), { positions, indices, normals, uvs }).applyToMesh(mesh);
  fittedToPose.add(mesh.geometry!);
  return mesh;
}

const series = <T>(count: number, valueAt: (share: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => valueAt(i / (count - 1)));

/** The level direction at an angle round from the back, by series, so that every JavaScript engine gives the same bits. */
function directionAt(angle: number): Point {
  const direction = [0, 0, 0];
  for (let n = 0, term = -1; n < 30; term *= (n % 2 ? -angle : angle) / ++n) direction[n % 2 ? 0 : 2] += term;
  direction[0] *= -1;
  return direction;
}

/** `count` points at even steps along the first `length` of a path. */
function resample(path: Point[], length: number, count: number): Point[] {
  let at = 0;
  let passed = 0;
  return series(count, (share) => {
    for (;;) {
      const step = offset(path[at + 1], path[at], -1);
      const size = Math.sqrt(dot(step, step));
      const t = (share * length - passed) / size;
      if (t <= 1 || at === path.length - 2) return offset(path[at], step, t);
      passed += size;
      at++;
    }
  });
}

interface Pattern extends Required<GridOptions> {
  /** The point on the body's axis that is level with the top edge. */
  top: Point;
  length: number;
  /** At a share of the length: the least radius, and how far the row goes round each side in radians. */
  radiusAt(share: number): number;
  wrapAt(share: number, radius: number): number;
}

/** Hangs a pattern round a body: each column falls straight from wherever the body pushes it furthest out. */
function hang({ body, shoulders }: Measures, { top, length, columns, rows, radiusAt, wrapAt }: Pattern): Point[][] {
  const girth = (centre: Point, angle: number): number => {
    const direction = directionAt(angle);
    let radius = shoulders;
    for (let gap; radius > 0 && (gap = bodyDistance(body, offset(centre, direction, radius))) > 1e-3 * shoulders;) {
      radius -= gap;
    }
    return radius + EASE * shoulders;
  };
  const flare = radiusAt(1) - radiusAt(0);
  const drop = Math.sqrt(Math.max(length * length - flare * flare, 0.01 * length * length));
  let radii = series(columns, () => 0);
  const levels = series(LEVELS_A_ROW * rows, (share) => {
    const centre = offset(top, [0, -1, 0], share * drop);
    const wrap = wrapAt(share, Math.max(radiusAt(share), radii[columns >> 1], girth(centre, 0)));
    const angles = series(columns, (across) => (2 * across - 1) * wrap);
    radii = radii.map((above, i) => Math.max(above, radiusAt(share), girth(centre, angles[i])));
    // Cloth bridges hollows, such as the one between the legs.
    const bend = -directionAt((2 * wrap) / (columns - 1))[2];
    for (let pass = 0; pass < columns; pass++) {
      for (let i = 1; i < columns - 1; i++)
        radii[i] = Math.max(radii[i], (2 * bend) / (1 / radii[i - 1] + 1 / radii[i + 1]));
    }
    return radii.map((radius, i) => offset(centre, directionAt(angles[i]), radius));
  });
  return levels[0].map((_, i) =>
    resample(
      levels.map((level) => level[i]),
      length,
      rows,
    ),
  );
}

function dress(name: string, scene: Scene, measures: Measures, points: Point[][], isTube?: boolean): Mesh {
  const { character, toWorld } = measures;
  const toLocal = character ? toWorld.multiply(Matrix.Invert(character.computeWorldMatrix(true))) : toWorld;
  const local = points.map((column) => column.map((p) => transformPoint(p, toLocal)));
  // A mirrored root, as glTF has, would turn the garment inside out.
  const mesh = createGrid(name, scene, toLocal.determinant() < 0 ? local.reverse() : local, isTube);
  mesh.parent = character ?? null;
  return mesh;
}

/** A flag in the xy plane, with its left edge on the y axis and its top left corner at the origin. Pin it `"left"`. */
export function createFlag(name: string, options: FlagOptions, scene: Scene): Mesh {
  check(options, ["width", "height"]);
  const meter = ClothSystem.of(scene).unitsPerMeter;
  const { width = 1.5 * meter, height = meter } = options;
  const across = (side: number): number => Math.min(200, Math.ceil((28 * side) / Math.sqrt(width * height)) + 1);
  const { columns = across(width), rows = across(height) } = options;
  return createGrid(
    name,
    scene,
    series(columns, (u) => series(rows, (v) => [u * width, -v * height, 0])),
  );
}

/** A cape that hangs behind the y axis, on the −z side, or down a character's back. Pin it `"top"`. */
export function createCape(name: string, options: CapeOptions, scene: Scene): Mesh {
  check(options, ["length", "top", "width", "hemWidth"], ["character"]);
  const measures = takeMeasures(options.character, scene);
  const { top = measures.collar, width = 0.9 * measures.span, columns = 21, rows = 29 } = options;
  const { length = 0.72 * top, hemWidth = width + 0.55 * length } = options;
  const widthAt = (share: number): number => width + share * (hemWidth - width);
  const radiusAt = (share: number): number => widthAt(share) / (2 * CAPE_WRAP);
  const points = hang(measures, {
    top: offset(measures.axisAt(top), [0, 0, 1], options.character ? 0.6 * radiusAt(0) : 0),
    length,
    columns,
    rows,
    radiusAt,
    wrapAt: (share, radius) => widthAt(share) / (2 * radius),
  });
  return dress(name, scene, measures, points);
}

/** A flared skirt round the y axis, or round a character's hips. Pin it `"top"`. */
export function createSkirt(name: string, options: SkirtOptions, scene: Scene): Mesh {
  check(options, ["length", "top", "waistRadius", "hemRadius"], ["character"]);
  const measures = takeMeasures(options.character, scene);
  const { top = measures.waist, columns = 37, rows = 14 } = options;
  const { length = 0.5 * top, waistRadius = (options.character ? 0.05 : 0.13) * top } = options;
  const { hemRadius = Math.max(waistRadius, 0.4 * measures.span) + 0.42 * length } = options;
  const points = hang(measures, {
    top: measures.axisAt(top),
    length,
    columns: Math.max(columns, 4),
    rows,
    radiusAt: (share) => waistRadius + share * (hemRadius - waistRadius),
    wrapAt: () => Math.PI,
  });
  points[points.length - 1] = points[0];
  return dress(name, scene, measures, points, true);
}
