import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import type { MeshGeometry, MeshInput } from "../../../collision/mesh-shape.js";
import type { Primitive } from "../../../collision/obstacle.js";
import { poseToMap } from "../../../collision/pose.js";
import type { ObstacleInput } from "../../../simulation/frame.js";
import type { ClothColliderOptions } from "../../options/collider.js";
import { frameAlong, placeRigidly, resize, stretch } from "./placement.js";

/** Reads a mesh obstacle. */
export interface MeshForm {
  readonly geometry: MeshGeometry;
  deform?(shape: MeshInput): void;
}

let count = 0;

/** A shape in scene units, and the map that places it on its node. */
export type Form = [shape: Primitive | MeshForm, frame: Float64Array];

/** One obstacle, kept in step with a world matrix. */
export class Piece {
  readonly input: ObstacleInput;

  constructor(
    readonly form: Form,
    readonly node: Node | undefined,
  ) {
    const [base] = form;
    this.input = {
      id: ++count,
      shape: "geometry" in base ? { kind: "mesh", stretch: new Float64Array(16) } : { ...base },
      pose: new Float64Array(7),
      layers: 1,
      friction: undefined,
      staticFriction: undefined,
      enabled: true,
      body: 0,
      isController: false,
    };
  }

  read(world: ArrayLike<number> | undefined, unitsPerMeter: number): void {
    const { shape, pose } = this.input;
    const base = this.form[0];
    placeRigidly(this.form[1], world, unitsPerMeter, pose);
    if (shape.kind !== "mesh") return resize(shape, base as Primitive);
    shape.stretch.set(stretch);
    (base as MeshForm).deform?.(shape);
  }
}

export const xyz = (v?: { x: number; y: number; z: number }): number[] => (v ? [v.x, v.y, v.z] : [0, 0, 0]);

export const lengthOf = (vector: ArrayLike<number>): number =>
  Math.sqrt(Array.from(vector).reduce((sum, part) => sum + part * part, 0));

export function rodForm(
  kind: "capsule" | "cylinder",
  centre: number[],
  half: number[],
  radius: number,
  topRadius = radius,
): Form {
  return [{ kind, halfLength: lengthOf(half), radius, topRadius } as Primitive, frameAlong(half, centre)];
}

export function boxForm([halfX, halfY, halfZ]: number[], frame: Float64Array): Form {
  return [{ kind: "box", halfX, halfY, halfZ }, frame];
}

/** The node if it has triangles, and if not or with `always`, the meshes below it. */
export function meshesOf(node: Node, always = false): AbstractMesh[] {
  const hasTriangles = (mesh: Node): boolean =>
    (mesh as AbstractMesh).getTotalVertices?.() > 2 && !/Lines/.test(mesh.getClassName());
  return [node as AbstractMesh, ...(always || !hasTriangles(node) ? node.getChildMeshes() : [])].filter(hasTriangles);
}

export function primitiveForm(options: Exclude<ClothColliderOptions, { shape: "mesh" }>): Form {
  if (options.shape === "sphere")
    return [{ kind: "sphere", radius: options.radius }, frameAlong(xyz(), xyz(options.center))];
  if (options.shape === "plane") return [{ kind: "plane" }, frameAlong(xyz(options.normal), xyz(options.point))];
  if (options.shape === "box") {
    const turn = [...xyz(options.rotation), options.rotation?.w ?? 1];
    const frame = new Float64Array(16);
    poseToMap(Float64Array.of(...xyz(options.center), ...turn.map((part) => part / lengthOf(turn))), frame);
    return boxForm(
      xyz(options.size).map((size) => size / 2),
      frame,
    );
  }
  const from = xyz(options.from);
  const half = xyz(options.to).map((to, k) => (to - from[k]) / 2);
  const centre = half.map((part, k) => from[k] + part);
  return rodForm(options.shape, centre, half, options.radius, (options as { toRadius?: number }).toRadius ?? undefined);
}
