import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { type Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { triangleArea } from "../../mesh/sheet.js";
import { prepareSkeleton } from "../transforms.js";
import type { Point } from "./capsule-fit.js";

/** A mesh of the body. */
export interface BodyMesh {
  mesh: AbstractMesh;
  /** For a mesh that is partly cloth: its vertices as authored, and 1 for each that is cloth. */
  garment?: { positions: ArrayLike<number>; isCloth: Uint8Array };
}

/** The surface that one bone carries, or one rigid mesh. */
export interface Part {
  mesh: AbstractMesh;
  bone: Bone | undefined;
  /** In the local space of the bone, or else of the mesh. */
  points: Point[];
}

export const SAMPLES = 5000;

/** From a part's local space to the world, as of now. */
export function worldMatrixOfPart({ mesh, bone }: Pick<Part, "mesh" | "bone">): Matrix {
  if (!bone) return mesh.computeWorldMatrix(true);
  prepareSkeleton(bone.getSkeleton());
  return bone.getFinalMatrix().multiply(mesh.computeWorldMatrix(true));
}

/** The lengths of a matrix's three axes. */
export function scalesOf({ m }: Matrix): Point {
  return [0, 4, 8].map((i) => Math.sqrt(m[i] * m[i] + m[i + 1] * m[i + 1] + m[i + 2] * m[i + 2]));
}

export function transformPoint(p: Point, matrix: Matrix): Point {
  return Vector3.TransformCoordinates(Vector3.FromArray(p), matrix).asArray();
}

/** Several skeletons may stand on one set of nodes, as when a glTF file has a skin for each mesh. */
export const jointOf = (bone: Bone): Node => bone.getTransformNode() ?? bone;

interface Surface {
  mesh: AbstractMesh;
  positions: ArrayLike<number>;
  indices: ArrayLike<number>;
  /** Of each triangle, in world units. */
  areas: Float64Array;
  /** The bone that moves a point most, from its triangle's first index and its share of each corner. */
  boneAt(first: number, shares: Point): Bone | undefined;
}

function readSurface({ mesh, garment }: BodyMesh): Surface {
  const positions = garment?.positions ?? mesh.getVerticesData("position") ?? [];
  const given = mesh.getIndices();
  const indices = given?.length ? given : Uint32Array.from({ length: positions.length / 3 }, (_, v) => v);
  const bones: Bone[] = [];
  mesh.skeleton?.bones.forEach((bone) => (bones[bone.getIndex()] = bone));
  const skins = ["", "Extra"]
    .map((extra) => [mesh.getVerticesData(`matricesIndices${extra}`), mesh.getVerticesData(`matricesWeights${extra}`)])
    .filter((skin): skin is number[][] => !!skin[0] && !!skin[1]);
  const boneAt: Surface["boneAt"] = (first, shares) => {
    const sums: number[] = [];
    let most = -1;
    for (const [joints, weights] of skins) {
      for (let i = 0; i < 12; i++) {
        const at = 4 * indices[first + (i >> 2)] + (i & 3);
        sums[joints[at]] = (sums[joints[at]] ?? 0) + shares[i >> 2] * weights[at];
        if (sums[joints[at]] > (sums[most] ?? 0)) most = joints[at];
      }
    }
    return most < 0 ? undefined : bones[most];
  };
  const bone = boneAt(0, [1, 1, 1]);
  const world = worldMatrixOfPart({ mesh, bone });
  const scales = scalesOf(bone?.getAbsoluteInverseBindMatrix().multiply(world) ?? world);
  const scaled = Float64Array.from(positions, (value, i) => value * scales[i % 3]);
  const areas = new Float64Array(Math.floor(indices.length / 3)).map((_, t) => {
    const [a, b, c] = [indices[3 * t], indices[3 * t + 1], indices[3 * t + 2]];
    if (garment && garment.isCloth[a] + garment.isCloth[b] + garment.isCloth[c] > 0) return 0;
    return triangleArea(scaled, a, b, c) || 0;
  });
  return { mesh, positions, indices, areas, boneAt };
}

/**
 * Spreads `SAMPLES` points evenly over a body, and groups them by what carries them. Vertices would not do: a face has
 * thousands, and a low-poly shin has eight. `area` is the body's, in world units. On a skinned body, rigid meshes
 * are props: they get points at the same density, and add nothing to the area.
 */
export function sampleBody(meshes: readonly BodyMesh[]): { parts: Map<Node, Part>; area: number; isSkinned: boolean } {
  const surfaces = meshes.map(readSurface);
  const areaOf = (some: Surface[]): number =>
    some.reduce((total, { areas }) => areas.reduce((sum, value) => sum + value, total), 0);
  const skin = areaOf(surfaces.filter(({ mesh }) => mesh.skeleton));
  const isSkinned = skin > 0.15 * areaOf(surfaces);
  const area = isSkinned ? skin : areaOf(surfaces);
  const parts = new Map<Node, Part>();
  let due = 0.5;
  let taken = 0;
  for (const { mesh, positions, indices, areas, boneAt } of surfaces) {
    for (let t = 0; t < areas.length; t++) {
      for (due += (SAMPLES * areas[t]) / area; due >= 1; due--) {
        // A low-discrepancy sequence in the square, folded onto the triangle.
        const u = (++taken * 0.754877666) % 1;
        const v = (taken * 0.569840291) % 1;
        const shares = u + v < 1 ? [u, v, 1 - u - v] : [1 - u, 1 - v, u + v - 1];
        const point = [0, 1, 2].map((k) =>
          shares.reduce((sum, share, corner) => sum + share * positions[3 * indices[3 * t + corner] + k], 0),
        );
        const bone = boneAt(3 * t, shares);
        const key = bone ? jointOf(bone) : mesh;
        if (!parts.has(key)) parts.set(key, { mesh, bone, points: [] });
        parts.get(key)!.points.push(bone ? transformPoint(point, bone.getAbsoluteInverseBindMatrix()) : point);
      }
    }
  }
  return { parts, area, isSkinned };
}
