import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { missingFeature } from "../../checks.js";
import type { MeshSource } from "../../cooking/asset.js";
import { type Triangles, layOut } from "../../cooking/layout.js";
import { concatenate } from "../../cooking/points.js";
import type { CharacterOptions } from "../options/character.js";
import type { MeshOptions } from "../options/mesh.js";
import type { Dress, MeshPose } from "./mesh-pose.js";
import type { SplitGeometry } from "../write/split-geometry.js";
import type { Morphs } from "./morphs.js";
import { faceWiseNormals, readAttribute } from "./primitives.js";

/** What garments need and flags do not. */
export interface GarmentFeatures {
  dress?: Dress;
  SplitGeometry?: typeof SplitGeometry;
  chooseSimulationMesh?(
    source: MeshSource,
    node: TransformNode,
    meshes: readonly Mesh[],
    options: MeshOptions & CharacterOptions,
  ): void;
}

interface Parts {
  features: GarmentFeatures;
  node: TransformNode;
  meshes: readonly Mesh[];
  shape: Triangles;
  meshPose: MeshPose;
  morphs: Morphs | undefined;
}

/** Gathers all that decides how a mesh becomes cloth. */
export function readMeshSource(
  parts: Parts,
  options: MeshOptions & CharacterOptions,
  unitsPerMeter: number,
): MeshSource {
  const { meshes, shape, meshPose, morphs, features } = parts;
  const { part = "auto", simulationMesh = "auto" } = options;
  const toMetres = Float64Array.from(meshPose.stretch.m, (value) => value / unitsPerMeter);

  /** One primitive's lack of it is filled with zeros. */
  const attribute = (kind: string, width: number, present: (list: unknown[]) => boolean): Float32Array | undefined => {
    const sizes = meshes.map((_, i) => width * (shape.vertexStarts[i + 1] - shape.vertexStarts[i]));
    const lists = meshes.map((mesh, i) => [readAttribute(mesh, kind)].find((data) => data?.length === sizes[i]));
    return present(lists)
      ? concatenate(
          Float32Array,
          lists.map((list, i) => list ?? new Float32Array(sizes[i])),
        )
      : undefined;
  };
  const normals = attribute("normal", 3, (lists) => lists.every(Boolean));
  const source: MeshSource = {
    ...shape,
    authored: shape.positions,
    positions: morphs ? shape.positions.map((value, i) => value + morphs.positions[i]) : shape.positions,
    normals: morphs ? normals?.map((value, i) => value + morphs.normals[i]) : normals,
    tangents: attribute("tangent", 4, (lists) => lists.some(Boolean)),
    fallbackNormals: () => faceWiseNormals(meshes[0], shape),
    skin: meshPose.transferred ?? meshPose.skin,
    mirrored: meshPose.growth < 0,
    toMetres,
    layOut: () => layOut(source, toMetres),
    choices: [],
  };
  if (features.chooseSimulationMesh) features.chooseSimulationMesh(source, parts.node, meshes, options);
  else if (typeof part !== "string" || typeof simulationMesh !== "string")
    throw missingFeature("Choosing a part or a simulation mesh", "characters");
  return source;
}
