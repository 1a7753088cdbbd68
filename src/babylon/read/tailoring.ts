import type { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Block } from "../../kernels/heap.js";
import type { Triangles } from "../../cooking/layout.js";
import type { Stencil } from "../../cooking/stencil.js";
import type { ClothOptions } from "../options.js";
import type { MeshSource } from "../../cooking/asset.js";
import type { Joint } from "./joints.js";

/** The skin that a garment with none has taken from a body. */
export interface TransferredSkin {
  /** Equal for garments that take the same weights. */
  readonly id: number;
  /** The index of the joint that counts most. */
  readonly main: number;
  /** The joints of points in the garment's local space. */
  weigh(points: Float32Array): Stencil;
  joint(index: number): Joint;
  /** The world matrix that the garment would have as the body's child. */
  readCarrier(): Matrix;
  stillFits(): boolean;
  /** Writes matrices that end in the carrier's space as ones that end in the garment's own, from float `at` of `out`. */
  localize(matrices: Block, carrier: Matrix, own: Matrix, out: Block, at: number): void;
}

/** How a garment with no skin is tied to a character. */
export interface Dressing {
  transferred?: TransferredSkin;
  /** For the rigid child of a bone: what its world matrix would be in the skeleton's rest pose. */
  atRest?(world: Matrix): Matrix;
}

/** What garments need and flags do not, kept apart so that a game need not ship it. `enableGarments` fills it. */
export const tailoring: {
  dress?: (garment: Mesh, shape: Triangles, character: Node) => Dressing;
  /** Changes a source to one that chooses the cloth's part and its simulation mesh. */
  chooseSimulationMesh?: (
    source: MeshSource,
    node: TransformNode,
    meshes: readonly Mesh[],
    options: Readonly<ClothOptions>,
  ) => void;
} = {};
