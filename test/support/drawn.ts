import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";

/** A mesh's vertices in world space as its shader would draw them: with Babylon's own morphing and skinning. */
export function drawnPositions(mesh) {
  mesh.skeleton?.prepare(true);
  const local = mesh.getPositionData(mesh.numBoneInfluencers > 0, true);
  const world = mesh.computeWorldMatrix(true);
  return Array.from({ length: local.length / 3 }, (_, v) =>
    Vector3.TransformCoordinates(Vector3.FromArray(local, 3 * v), world).asArray(),
  ).flat();
}

/** The same for its normals. */
export function drawnNormals(mesh) {
  mesh.skeleton?.prepare(true);
  const local = mesh.getNormalsData(mesh.numBoneInfluencers > 0, true);
  const turn = Matrix.Transpose(Matrix.Invert(mesh.computeWorldMatrix(true)));
  return Array.from({ length: local.length / 3 }, (_, v) =>
    Vector3.TransformNormal(Vector3.FromArray(local, 3 * v), turn)
      .normalize()
      .asArray(),
  ).flat();
}

/** For each vertex, the cosine between its normal and the one that Babylon computes from its triangles. */
export function normalAgreement(mesh) {
  const expected = [];
  VertexData.ComputeNormals(mesh.getVerticesData("position"), mesh.getIndices(), expected);
  const normals = mesh.getVerticesData("normal");
  return Array.from({ length: normals.length / 3 }, (_, v) =>
    Vector3.FromArray(normals, 3 * v).dot(Vector3.FromArray(expected, 3 * v)),
  );
}

/** All of a mesh that cloth could change. */
export function snapshot(mesh) {
  const { minimum, maximum } = mesh.getBoundingInfo();
  return {
    geometry: mesh.geometry.uniqueId,
    data: mesh
      .getVerticesDataKinds()
      .filter((kind) => !/^(position|normal)\d/.test(kind))
      .map((kind) => [kind, mesh.isVertexBufferUpdatable(kind), Array.from(mesh.getVerticesData(kind)).join()]),
    indices: Array.from(mesh.getIndices()).join(),
    subMeshes: mesh.subMeshes.map((s) => [
      s.materialIndex,
      s.indexStart,
      s.indexCount,
      s.verticesStart,
      s.verticesCount,
    ]),
    bounds: [minimum.asArray(), maximum.asArray()],
    flags: [
      mesh.numBoneInfluencers,
      mesh.computeBonesUsingShaders,
      mesh.isUnIndexed,
      mesh.morphTargetManager?.uniqueId,
    ],
  };
}
