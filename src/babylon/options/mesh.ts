import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { MAX_PARTICLES } from "../../cooking/sheet.js";
import { badValue } from "../../checks.js";
import { isList } from "./pins.js";

/**
 * Chooses the vertices that are cloth: whole primitives by their place under the node, vertex indices, a test of each
 * vertex's local position, or a painted weight for each vertex, where 0.5 and above is chosen.
 */
export type ClothPart =
  | "auto"
  | "all"
  | { primitives: readonly number[] }
  | ArrayLike<number>
  | ((position: Vector3, index: number) => boolean)
  | { weights: ArrayLike<number> };

export interface MeshOptions {
  /**
   * The part of the mesh that is cloth; the rest follows its skin. The default, `"auto"`, is everything but limbs that
   * share a skinned garment's mesh, with buttons and the like riding on the cloth. Changing it restarts the cloth.
   */
  part?: ClothPart;
  /**
   * What is simulated: `"exact"` for the mesh as it is, about this many particles, or another mesh. The default, `"auto"`,
   * thins a solidified mesh, coarsens a dense one, and refines a very coarse garment. Changing it restarts the cloth.
   */
  simulationMesh?: "auto" | "exact" | number | Mesh;
}

export const MESH_DEFAULTS: Readonly<MeshOptions> = { part: "auto", simulationMesh: "auto" };

export function checkMeshOptions({ part = "auto", simulationMesh: mesh = "auto" }: MeshOptions): void {
  const { primitives, weights } = (part ?? {}) as Record<string, unknown>;
  if (part !== "auto" && part !== "all" && typeof part !== "function" && !isList(primitives ?? weights ?? part)) {
    throw badValue("part", part, '"auto", "all", { primitives }, vertex indices, a function or { weights }');
  }
  const isCount = typeof mesh === "number" && mesh >= 4 && mesh <= MAX_PARTICLES;
  if (mesh !== "auto" && mesh !== "exact" && !isCount && !(mesh as Mesh | null)?.geometry) {
    throw badValue(
      "simulationMesh",
      mesh,
      `"auto", "exact", a mesh, or a number of particles from 4 to ${MAX_PARTICLES}`,
    );
  }
}
