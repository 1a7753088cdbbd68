import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { Obstacle, type Shape } from "../../../collision/obstacle.js";
import { poseToMap } from "../../../collision/pose.js";
import type { ClothColliderOptions } from "../../options/collider.js";
import type { MeshForm } from "./mesh-form.js";
import { frameAlong, placeRigidly, resize, stretch } from "./placement.js";

/** A shape in scene units, and the map that places it on its node. */
export type Form = [shape: Shape | MeshForm, frame: Float64Array];

/** One obstacle, kept in step with a world matrix. */
export class Piece {
  readonly obstacle: Obstacle;
  private readonly base: Shape | MeshForm;
  private readonly frame: Float64Array;

  constructor(
    [base, frame]: Form,
    readonly node: Node | undefined,
  ) {
    this.base = base;
    this.frame = frame;
    this.obstacle = new Obstacle("retain" in base ? base.retain() : { ...base });
    this.obstacle.node = node;
  }

  read(world: ArrayLike<number> | undefined, unitsPerMeter: number, swept: boolean): void {
    const { base, obstacle } = this;
    placeRigidly(this.frame, world, unitsPerMeter, obstacle.pose);
    if ("retain" in base) base.read(stretch, swept);
    else resize(obstacle, base);
  }

  dispose(): void {
    if ("retain" in this.base) this.base.release();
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
  return [{ kind, halfLength: lengthOf(half), radius, topRadius } as Shape, frameAlong(half, centre)];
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
