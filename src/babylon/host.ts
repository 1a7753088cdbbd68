import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { ClothCommand, ClothInput, ClothOutput } from "../simulation/frame.js";
import type { MeshBinding } from "./mesh-binding.js";

/** What the readers and writers of one cloth know of it. */
export interface ClothHost {
  readonly node: TransformNode;
  readonly binding: MeshBinding;
  readonly context: { readonly gravity: Vector3 };
  readonly input: ClothInput;
  readonly output: ClothOutput;
  /** Whether it has been stepped. Until then it follows wherever the mesh is put. */
  readonly started: boolean;
  send(command: ClothCommand): void;
}
