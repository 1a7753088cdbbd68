import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { MeshGeometry } from "../../../collision/mesh-shape.js";
import { thinMatrices } from "../../internals.js";
import { isCloth } from "../../write/dynamic-geometry.js";
import { sourceOf } from "../body-surface.js";
import { Morphs } from "../morphs.js";
import { readSkin } from "../primitives.js";
import { prepareSkeleton } from "../transforms.js";
import { type MeshForm, Piece } from "./piece.js";
import { frameAlong } from "./placement.js";

export type Geometry = Pick<MeshGeometry, "positions" | "indices">;

let count = 0;

export function meshForm(geometry: Omit<MeshGeometry, "id">): MeshForm {
  return { geometry: { ...geometry, id: ++count } };
}

/** A mesh's triangles, repeated for its thin instances. */
function geometryOf(mesh: AbstractMesh): Geometry {
  const positions = mesh.getVerticesData("position") ?? [];
  const given = mesh.getIndices();
  const count = positions.length / 3;
  const indices = given?.length ? given : Uint32Array.from({ length: count }, (_, i) => i);
  if (!mesh.hasThinInstances) return { positions, indices };
  const matrices = thinMatrices(mesh as Mesh);
  const copies = (mesh as Mesh).thinInstanceCount;
  return {
    positions: new Float32Array(copies * positions.length).map((_, i) => {
      const column = 16 * Math.floor(i / positions.length) + (i % 3);
      let sum = matrices[column + 12];
      for (let k = 0; k < 3; k++) sum += positions[((i - (i % 3)) % positions.length) + k] * matrices[column + 4 * k];
      return sum;
    }),
    indices: new Uint32Array(copies * indices.length).map(
      (_, i) => indices[i % indices.length] + count * Math.floor(i / indices.length),
    ),
  };
}

function isSkinned(mesh: AbstractMesh): boolean {
  return (
    !isCloth(mesh) && !!mesh.skeleton && mesh.numBoneInfluencers > 0 && mesh.isVerticesDataPresent("matricesWeights")
  );
}

export function meshPieces(meshes: AbstractMesh[], solid?: boolean, deforms?: boolean, isGround = false): Piece[] {
  return meshes.map((mesh) => {
    // A skinned body has holes at its neck and eyes, but cloth that gets into it must still come out.
    const form = meshForm({ ...geometryOf(mesh), solid: solid ?? (isSkinned(mesh) || undefined), isGround });
    if ((deforms ?? (isSkinned(mesh) || (mesh.morphTargetManager && !isCloth(mesh)))) && !mesh.hasThinInstances)
      follow(form, mesh);
    return new Piece([form, frameAlong()], mesh);
  });
}

/** Makes a form follow a mesh's skin and morphs, or with neither its vertices. */
function follow(form: MeshForm, mesh: AbstractMesh): void {
  const { geometry } = form;
  const { positions } = geometry;
  const source = sourceOf(mesh);
  const morphs = isCloth(source) ? undefined : Morphs.of([source], [0, positions.length / 3]);
  // `morphs` counts from those that are in force now.
  const start = morphs?.positions.slice();
  const morphed = start?.slice();
  if (isSkinned(mesh)) geometry.skin = { ...readSkin(source), slots: mesh.skeleton!.bones.length + 1 };
  form.deform = (shape) => {
    const { skeleton } = mesh;
    if (geometry.skin && skeleton?.bones.length) {
      prepareSkeleton(skeleton);
      shape.bones = skeleton.getTransformMatrices(mesh);
    }
    morphs?.read();
    for (let i = 0; morphed && i < morphed.length; i++) morphed[i] = positions[i] + morphs!.positions[i] + start![i];
    shape.positions = morphed ?? (geometry.skin ? undefined : mesh.getVerticesData("position"));
  };
}
