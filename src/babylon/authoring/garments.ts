import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue, checkKeys, checkNumber } from "../../checks.js";
import { fittedToPose } from "../read/skin-transfer.js";
import { ClothSystem } from "../system.js";
import { transformPoint } from "../read/body-surface.js";
import type { Point } from "../../cooking/capsule-fit.js";
import { hang, series } from "./hanging.js";
import { type Measures, takeMeasures } from "./measures.js";

interface GridOptions {
  /** Vertices across. Cost rises with `columns` times `rows`. */
  columns?: number;
  /** Vertices down. */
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
  /** The garment is fitted round this character in its rest pose, facing its own +z, and becomes its child. */
  character?: TransformNode;
  /** From the top edge to the hem. */
  length?: number;
  /** The height of the top edge above the character's feet. With no character the top edge is at the mesh's origin. */
  top?: number;
}

/** The options of `createCape`. Sizes are in scene units, and those that are left out suit the character. */
export interface CapeOptions extends GarmentOptions {
  /** Along the top edge. */
  width?: number;
  /** Along the hem. */
  hemWidth?: number;
}

/** The options of `createSkirt`. Sizes are in scene units, and those that are left out suit the character. */
export interface SkirtOptions extends GarmentOptions {
  /** The least radius of the top edge: it grows to go round a character. */
  waistRadius?: number;
  /** The radius of the bottom edge. */
  hemRadius?: number;
}

/** A cape goes this far round each side at its collar, and from the shoulders down, in radians. */
const COLLAR_WRAP = 1.45;
const HEM_WRAP = 0.85;
/** The share of a cape's flare that goes over the shoulders, and the share of its length that this takes. */
const YOKE_FLARE = 0.3;
const YOKE_LENGTH = 0.2;
/** How far a cape's hem is behind its collar, as a share of its length. */
const TRAIL = 0.16;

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
  const { top = measures.collar, width = 0.85 * measures.span, columns = 21, rows = 29 } = options;
  const { length = 0.72 * top, hemWidth = width + 0.7 * length } = options;
  const yokeAt = (share: number): number => 1 - Math.max(0, 1 - share / YOKE_LENGTH) * (1 - share / YOKE_LENGTH);
  const widthAt = (share: number): number =>
    width + ((1 - YOKE_FLARE) * share + YOKE_FLARE * yokeAt(share)) * (hemWidth - width);
  const points = hang(measures, {
    top: measures.axisAt(top),
    length,
    columns,
    rows,
    depthAt: (share) => width / (2 * COLLAR_WRAP) + TRAIL * share * length,
    radiusAt: (share) => widthAt(share) / (2 * (COLLAR_WRAP + yokeAt(share) * (HEM_WRAP - COLLAR_WRAP))),
    wrapAt: (share, radius) => widthAt(share) / (2 * radius),
    // It follows the slope of the shoulders.
    droop: options.character ? 0.1 * Math.min(width, length) : 0,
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
  const radiusAt = (share: number): number => waistRadius + share * (hemRadius - waistRadius);
  const points = hang(measures, {
    top: measures.axisAt(top),
    length,
    columns: Math.max(columns, 4),
    rows,
    depthAt: radiusAt,
    radiusAt,
    wrapAt: () => Math.PI,
    droop: 0,
  });
  points[points.length - 1] = points[0];
  return dress(name, scene, measures, points, true);
}
