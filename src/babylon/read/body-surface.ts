import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { InstancedMesh } from "@babylonjs/core/Meshes/instancedMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { trianglesWhere } from "../../cooking/points.js";
import { triangleArea } from "../../cooking/sheet.js";
import { scatter } from "../../cooking/skin-transfer.js";
import { type Stencil, applyStencil, chainStencils } from "../../cooking/stencil.js";
import { readSkin, readTriangles } from "./primitives.js";
import { ownSkeleton, prepareSkeleton } from "./transforms.js";
import type { Point } from "../../cooking/capsule-fit.js";

/** A mesh of the body. */
export interface BodyMesh {
  mesh: AbstractMesh;
  /** For a mesh that is partly cloth: 1 for each vertex that is. */
  isCloth?: Uint8Array;
}

/** The surface that one bone carries, or one rigid mesh. */
export interface BodyPart {
  mesh: AbstractMesh;
  bone: Bone | undefined;
  /** In the local space of the bone, or else of the mesh. */
  points: Point[];
}

interface MeshSurface {
  mesh: AbstractMesh;
  positions: Float32Array;
  /** `positions` at the world's scale. */
  scaled: Float32Array;
  triangles: Uint32Array;
  skin: Stencil;
  /** By their index in `skin`. */
  bones: Bone[];
  area: number;
}

export const SAMPLES = 4000;

/** The nodes and bones that bone cloth turns. What they carry is no part of a body, and needs no other cloth. */
export const clothJoints = new WeakSet<Node>();

export const sourceOf = (mesh: AbstractMesh): Mesh => (mesh as InstancedMesh).sourceMesh ?? mesh;

/** From a part's local space to the world, as of now. */
export function worldMatrixOfPart({ mesh, bone }: Pick<BodyPart, "mesh" | "bone">): Matrix {
  if (!bone) return mesh.computeWorldMatrix(true);
  prepareSkeleton(bone.getSkeleton());
  return bone.getFinalMatrix().multiply(mesh.computeWorldMatrix(true));
}

/** The lengths of a matrix's three axes. */
export function scalesOf({ m }: Matrix): Point {
  return [0, 4, 8].map((i) => Math.sqrt(m[i] * m[i] + m[i + 1] * m[i + 1] + m[i + 2] * m[i + 2]));
}

export function transformPoint(p: Point, { m }: Matrix): Point {
  return [0, 1, 2].map((k) => p[0] * m[k] + p[1] * m[4 + k] + p[2] * m[8 + k] + m[12 + k]);
}

/** Several skeletons may stand on one set of nodes, as when a glTF file has a skin for each mesh. */
export const jointOf = (bone: Bone): Node => bone.getTransformNode() ?? bone;

function readSurface({ mesh, isCloth }: BodyMesh): MeshSurface {
  const source = sourceOf(mesh);
  const { positions, indices } = readTriangles([source]);
  const triangles = trianglesWhere(indices, (t) => !isCloth || [0, 1, 2].every((k) => !isCloth[indices[3 * t + k]]));
  const skin = readSkin(source);
  const bones: Bone[] = [];
  ownSkeleton(mesh)?.bones.forEach((bone) => (bones[bone.getIndex()] = bone));
  const bone = bones[skin.index[0]] as Bone | undefined;
  const world = worldMatrixOfPart({ mesh, bone });
  const scales = scalesOf(bone?.getAbsoluteInverseBindMatrix().multiply(world) ?? world);
  const scaled = positions.map((value, i) => value * scales[i % 3]);
  let area = 0;
  for (let t = 0; t < triangles.length; t += 3)
    area += triangleArea(scaled, triangles[t], triangles[t + 1], triangles[t + 2]);
  return { mesh, positions, scaled, triangles, skin, bones, area };
}

/**
 * Spreads `SAMPLES` points evenly over a body, and groups them by what carries them. Vertices would not do: a face has
 * thousands, and a low-poly shin has eight. `area` is the body's, in world units. On a skinned body, rigid meshes are
 * props: they get points at the same density, and add nothing to the area.
 */
export function sampleBody(meshes: readonly BodyMesh[]): {
  parts: Map<Node, BodyPart>;
  area: number;
  isSkinned: boolean;
} {
  const surfaces = meshes.flatMap((mesh) => {
    try {
      return readSurface(mesh);
    } catch {
      // Lines, points and broken meshes may hang under a character. They are no body, and no fault of its cloth.
      return [];
    }
  });
  const areaOf = (some: MeshSurface[]): number => some.reduce((sum, { area }) => sum + area, 0);
  const skinArea = areaOf(surfaces.filter(({ mesh }) => ownSkeleton(mesh)));
  const isSkinned = skinArea > 0.15 * areaOf(surfaces);
  const area = isSkinned ? skinArea : areaOf(surfaces);
  const parts = new Map<Node, BodyPart>();
  for (const { mesh, positions, scaled, triangles, skin, bones, area: own } of surfaces) {
    const spread = scatter(scaled, triangles, Math.round((SAMPLES * own) / area) || 0);
    const points = applyStencil(spread, positions, 3);
    const { start, index, weight } = chainStencils(spread, skin);
    for (let s = 0; 3 * s < points.length; s++) {
      let most = start[s];
      for (let i = most; i < start[s + 1]; i++) if (weight[i] > weight[most]) most = i;
      const bone = bones[index[most]] as Bone | undefined;
      const point = [points[3 * s], points[3 * s + 1], points[3 * s + 2]];
      const key = bone ? jointOf(bone) : mesh;
      if (!parts.has(key)) parts.set(key, { mesh, bone, points: [] });
      parts.get(key)!.points.push(bone ? transformPoint(point, bone.getAbsoluteInverseBindMatrix()) : point);
    }
  }
  return { parts, area, isSkinned };
}
