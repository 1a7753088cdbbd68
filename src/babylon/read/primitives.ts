import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Triangles } from "../../cooking/layout.js";
import { concatenate } from "../../cooking/points.js";
import { type Stencil, buildStencil } from "../../cooking/stencil.js";
import { checkMesh } from "../../cooking/weld.js";
import { unskinnedData } from "../internals.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import { isNear } from "./placement.js";
import { ownSkeleton, worldMatrixOf } from "./transforms.js";

/** The vertices of some primitives, as authored. */
export interface Vertices {
  vertexCount: number;
  vertexPositions: Float32Array;
}

export const hasVertices = (node: TransformNode): node is Mesh => (node as AbstractMesh).getTotalVertices?.() > 0;

export const isTriangleList = (mesh: Mesh): boolean =>
  mesh.getClassName() !== "LinesMesh" && (mesh.overrideRenderingFillMode ?? mesh.material?.fillMode ?? 0) <= 2;

/** Whether the glTF loader made this as one of several primitives of a mesh. */
export const isPrimitive = (node: TransformNode): node is Mesh =>
  /_primitive\d+$/.test(node.name) && hasVertices(node) && !node.isAnInstance;

/** The node itself if it has vertices, or else the meshes under it. */
export function findPrimitives(node: TransformNode): Mesh[] {
  let meshes = meshesAt(node);
  // The glTF loader moves a skinned mesh beside its skeleton, and leaves an empty node of the same name in its place.
  for (let above = node.parent; !meshes && above; above = above.parent) {
    meshes = above
      .getDescendants<TransformNode>(true, (other): other is TransformNode => other.name === node.name)
      .map(meshesAt)
      .find((list) => list && ownSkeleton(list[0]));
  }
  if (!meshes) {
    throw new Error("The node has no triangles, and no mesh under it has. Attach cloth to a mesh, once it has loaded.");
  }
  for (const mesh of meshes) {
    if (mesh.isAnInstance) {
      throw new Error(
        `"${mesh.name}" is an instance, with no vertices of its own. Use its sourceMesh.clone() in its place, or load with createInstances: false.`,
      );
    }
    if (!isTriangleList(mesh)) {
      throw new Error(`"${mesh.name}" is made of lines, points or strips. Cloth needs a list of triangles.`);
    }
    if (!isSameBody(mesh, meshes[0])) {
      throw new Error(
        `"${meshes[0].name}" and "${mesh.name}" differ in transform or skeleton, so they are not one cloth. Attach to one of them.`,
      );
    }
  }
  return meshes;
}

function meshesAt(node: TransformNode): Mesh[] | undefined {
  const candidates: TransformNode[][] = [[node], node.getChildMeshes(true), node.getChildMeshes()];
  return candidates.map((list) => list.filter(hasVertices)).find((list) => list.length > 0);
}

export function isSameBody(a: Mesh, b: Mesh): boolean {
  return a === b || (ownSkeleton(a) === ownSkeleton(b) && isNear(worldMatrixOf(a), worldMatrixOf(b)));
}

/** An attribute as authored, in floats. */
export function readAttribute(mesh: Mesh, kind: string): ArrayLike<number> | null {
  return unskinnedData(mesh, kind) ?? authoredGeometry(mesh).getVerticesData(kind);
}

export function readTriangles(meshes: readonly Mesh[]): Triangles {
  const vertexStarts = [0];
  const parts = meshes.map((mesh, i) => {
    const positions = readAttribute(mesh, "position") ?? [];
    const indices = authoredGeometry(mesh).getIndices();
    const corners = checkMesh(positions, indices?.length || !mesh.isUnIndexed ? (indices ?? []) : null);
    vertexStarts.push(vertexStarts[i] + positions.length / 3);
    for (let at = 0, first = vertexStarts[i]; first > 0 && at < corners.length; at++) corners[at] += first;
    return { positions, indices: corners };
  });
  return {
    positions: concatenate(
      Float32Array,
      parts.map((part) => part.positions),
    ),
    indices: concatenate(
      Uint32Array,
      parts.map((part) => part.indices),
    ),
    vertexStarts,
  };
}

/** Normals worked out from the triangles, facing as Babylon would take them to. */
export function faceWiseNormals(mesh: Mesh, { positions, indices }: Omit<Triangles, "vertexStarts">): Float32Array {
  const normals = new Float32Array(positions.length);
  VertexData.ComputeNormals(positions, indices, normals, {
    useRightHandedSystem: (mesh.sideOrientation === 1) === mesh.getScene().useRightHandedSystem,
  });
  return normals;
}

/** Whether Babylon would skin the mesh. */
export function isSkinned(mesh: Mesh): boolean {
  return (
    !!ownSkeleton(mesh) &&
    mesh.numBoneInfluencers > 0 &&
    mesh.isVerticesDataPresent("matricesWeights") &&
    mesh.isVerticesDataPresent("matricesIndices")
  );
}

/** Each vertex's slots in the skeleton's matrices. One with no weights gets the slot after the bones, which never moves. */
export function readSkin(mesh: Mesh): Stencil {
  const still = mesh.skeleton?.bones.length ?? 0;
  const sets = (still ? ["", "Extra"] : []).map((set) =>
    ["matricesIndices", "matricesWeights"].map((kind) => readAttribute(mesh, kind + set)),
  );
  const used = mesh.numBoneInfluencers || 8;
  return buildStencil(authoredGeometry(mesh).getTotalVertices(), (v, add) => {
    let total = 0;
    for (let i = 0; i < used; i++) {
      const slot = sets[i >> 2]?.[0]?.[4 * v + (i & 3)] ?? 0;
      const weight = sets[i >> 2]?.[1]?.[4 * v + (i & 3)] ?? 0;
      if (!(weight > 0)) continue;
      if (!(slot >= 0 && slot <= still)) {
        throw new Error(
          `Vertex ${v} of "${mesh.name}" is weighted to bone ${slot}, which its skeleton lacks. Give it the skeleton that it was made for.`,
        );
      }
      add(Math.floor(slot), weight);
      total += weight;
    }
    if (!total) add(still, 1);
  });
}
