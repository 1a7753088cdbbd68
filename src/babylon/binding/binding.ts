import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Block } from "../../kernels/heap.js";
import type { Sheet } from "../../mesh/sheet.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { ClothOptions } from "../options.js";

/** Ties a mesh, or the primitives under a node, to a sheet of particles. PLACEHOLDER */
export class MeshBinding {
  /** The primitives, in order. "Vertex" indices run through them one after another. */
  readonly meshes!: readonly Mesh[];
  /** In metres, with the world's scale applied. Clones of one geometry at one scale share it. */
  readonly sheet!: Sheet;
  readonly vertexCount!: number;
  /** x, y, z of each vertex as authored, in its mesh's local space. */
  readonly vertexPositions!: Float32Array;
  /** Whether the pose deforms (skin or morph targets), and does not only move rigidly. */
  readonly deforms!: boolean;
  /** The share of the drawn shape that is simulated, from 0 (the plain pose) to 1. For level of detail. */
  blend = 1;

  /** Reads and checks the mesh, and changes nothing. */
  constructor(node: TransformNode, options: Readonly<ClothOptions>, unitsPerMeter: number) {
    throw new Error("PLACEHOLDER");
  }

  /** The particles, in ascending order, that stand for these vertices. A refined sheet adds those that lie between them. */
  particlesOf(vertices: ArrayLike<number>): Uint32Array {
    throw new Error("PLACEHOLDER");
  }

  /** The particles along one side of each piece of the cloth. `up` is in world space, against gravity. */
  particlesAtSide(side: "top" | "bottom" | "left" | "right", up: ArrayLike<number>): Uint32Array {
    throw new Error("PLACEHOLDER");
  }

  /** A value for each particle, from one for each vertex. */
  sample(perVertex: ArrayLike<number>): Float32Array {
    throw new Error("PLACEHOLDER");
  }

  /** Reads this frame's transform, bones and morph weights, for `pose` and `write`. */
  read(): void {}

  /** Whether, as of `read`, the mesh's scale is more than 1% from the one that the sheet was built at. */
  get rescaled(): boolean {
    return false;
  }

  /**
   * Writes where particles would be with no simulation (transform, skin and morphs), in the cloth space about
   * `origin`, four floats each: all of them, or those in `particles` (u32 indices, `count` of them), packed.
   */
  pose(out: Block, origin: Float64Array, particles?: Block, count?: number): void {}

  /** Makes the mesh's buffers ours to write. Cannot fail. */
  takeOver(): void {}

  /** Writes positions, normals, tangents and bounds from `cloth.drawn`. */
  write(cloth: Simulation): void {}

  /** Gives the mesh back as it was, if it was taken over and is not disposed, and frees all memory. */
  dispose(): void {}
}
