import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { invertMap } from "../../collision/pose.js";
import { type MeshSource, cook } from "../../cooking/asset.js";
import type { Triangles } from "../../cooking/layout.js";
import { type Job, offload } from "../../cooking/offload.js";
import { concatenate, mapPoints } from "../../cooking/points.js";
import { type Design, buildSimulationMesh } from "../../cooking/simulation-mesh.js";
import { isFlatShaded } from "../../cooking/resolution.js";
import type { CharacterOptions } from "../options/character.js";
import type { ClothPart, MeshOptions } from "../options/mesh.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import { type PinOption, isAutomatic } from "../options/pins.js";
import { readLooseParts } from "./loose-parts.js";
import { isPrimitive, isSameBody, readAttribute, readTriangles } from "./primitives.js";
import { selectVertices } from "./select.js";
import { hashOf } from "./shared-asset.js";
import { relativeMatrix } from "./skin-transfer.js";

/** Applies the `part` and `simulationMesh` options to a mesh that is about to be cooked. */
export function chooseSimulationMesh(
  source: MeshSource,
  node: TransformNode,
  meshes: readonly Mesh[],
  options: MeshOptions & CharacterOptions & { pin?: PinOption },
): void {
  const { part = "auto", simulationMesh = "auto" } = options;
  const { indices, vertexStarts, toMetres, skin } = source;
  const shape = { positions: source.authored, indices, vertexStarts };
  const toLocal = toMetres.slice();
  invertMap(toLocal);
  const loose = part === "auto" && isAutomatic(options.pin) ? readLooseParts(meshes, options.character) : undefined;
  const chosen = typeof part === "string" ? loose?.roles : choose(part, shape);
  const neighbours = concatenate(
    Float32Array,
    findSiblings(node).map((mesh) => readAttribute(mesh, "position")!),
  );
  const simulated =
    typeof simulationMesh === "object" ? readSupplied(simulationMesh, meshes[0], shape) : simulationMesh;
  const flags = {
    limbs: part === "auto" && !loose && !!skin && "index" in skin,
    trinkets: part !== "all" && !loose,
    worn: !!options.character,
  };
  const sheet = typeof simulated === "object" ? [simulated.positions, simulated.indices].map(hashOf) : simulated;
  source.choices = [hashOf(chosen), hashOf(loose?.freedom), hashOf(neighbours), sheet, Object.values(flags)];
  const design = (): Design => ({
    ...shape,
    ...flags,
    positions: source.positions,
    chosen,
    skin: skin && "index" in skin ? skin : undefined,
    freedom: loose?.freedom,
    looks: () => readLooks(meshes, vertexStarts),
    isFlatShaded: !!source.normals && isFlatShaded(source.normals, indices),
    neighbours,
    simulated,
    toMetres,
    toLocal,
  });
  source.layOut = () => buildSimulationMesh(design());
  const describe = (): Job => {
    const { authored, normals } = source;
    const plainSkin = skin && "samples" in skin ? { id: skin.id, up: skin.up, samples: skin.samples } : skin;
    const plain = { ...design(), looks: readLooks(meshes, vertexStarts) };
    return { name: "cookDesign", parameters: [plain, { authored, vertexStarts, normals, skin: plainSkin }] };
  };
  source.cook = (key) => offload(key, describe, () => cook(source));
}

/** A number for each vertex that is equal within a primitive where texture coordinates and colours are. */
function readLooks(meshes: readonly Mesh[], vertexStarts: number[]): Uint32Array {
  const looks = new Uint32Array(vertexStarts[meshes.length]);
  meshes.forEach((mesh, i) => {
    const own = looks.subarray(vertexStarts[i], vertexStarts[i + 1]).fill(1024 * i);
    for (const values of ["uv", "color"].map((kind) => readAttribute(mesh, kind) ?? [])) {
      for (let at = 0; at < values.length; at++) {
        const v = Math.floor((at * own.length) / values.length);
        own[v] = Math.imul(own[v] + Math.round(4096 * values[at]), 0x9e3779b1);
      }
    }
  });
  return looks;
}

/** The other primitives of the glTF mesh that this one belongs to. */
function findSiblings(mesh: TransformNode): Mesh[] {
  if (!isPrimitive(mesh) || !mesh.parent) return [];
  const isSibling = (other: Mesh): boolean =>
    other.name !== mesh.name && authoredGeometry(other) !== authoredGeometry(mesh) && isSameBody(other, mesh);
  return mesh.parent.getChildMeshes(true).filter(isPrimitive).filter(isSibling);
}

function choose(part: Exclude<ClothPart, string>, { positions, vertexStarts }: Triangles): Uint8Array {
  const chosen = new Uint8Array(positions.length / 3);
  if ("primitives" in part) {
    for (const i of part.primitives) {
      if (!(vertexStarts[i] < chosen.length)) {
        throw new Error(`part names primitive ${i}, which is out of range. Use 0 to ${vertexStarts.length - 2}.`);
      }
      chosen.fill(1, vertexStarts[i], vertexStarts[i + 1]);
    }
  } else {
    const mesh = { vertexCount: chosen.length, vertexPositions: positions };
    for (const v of Array.from(selectVertices(mesh, part, "part"))) chosen[v] = 1;
  }
  if (!chosen.includes(1)) throw new Error("part matches no vertex. Check the rule: it sees local positions.");
  return chosen;
}

/** A simulation mesh may lie on the drawn one in the world, or share its local space, as one for many clones does. */
function readSupplied(supplied: Mesh, mesh: Mesh, shape: Triangles): Omit<Triangles, "vertexStarts"> {
  if (!supplied.geometry) throw new Error("simulationMesh is disposed. Keep it, disabled, while the cloth uses it.");
  const { positions, indices } = readTriangles([supplied]);
  const box = (points: ArrayLike<number>): number[] => {
    const sides = new Array<number>(6).fill(-Infinity);
    for (let i = 0; i < 2 * points.length; i++)
      sides[i % 6] = Math.max(sides[i % 6], (i & 1 ? 1 : -1) * points[i >> 1]);
    return sides;
  };
  const target = box(shape.positions);
  const misfit = (points: Float32Array): number =>
    box(points).reduce((sum, side, i) => sum + Math.abs(side - target[i]), 0);
  const placed = new Float32Array(mapPoints(positions, relativeMatrix(supplied, mesh).m));
  return { positions: misfit(placed) < 0.9 * misfit(positions) ? placed : positions, indices };
}
