// A skirt that is rigged with chains of bones, as an artist would rig it, on any skinned body.
import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";

/** In the body mesh's space, with y up. Sizes are half-widths and half-depths. */
const USUAL = { chains: 12, bones: 4, top: 1.05, length: 0.56, waist: [0.165, 0.135], hem: [0.33, 0.31], z: 0 };
/** The mesh's columns to a chain, and rows to a bone. */
const FINENESS = 3;

/** Adds the chains to the skeleton of `hips`. Each ends in a bone that skins nothing. */
export function createChainSkirt(body: Mesh, hips: Bone, options: Partial<typeof USUAL> = {}) {
  const { chains, bones, top, length, waist, hem, z } = { ...USUAL, ...options };
  const scene = body.getScene();
  const skeleton = hips.getSkeleton();
  const pointAt = (around: number, down: number) => {
    const [width, depth] = [0, 1].map((k) => waist[k] + (hem[k] - waist[k]) * Math.max(down, 0) ** 0.75);
    const angle = 2 * Math.PI * around;
    return new Vector3(width * Math.cos(angle), top - length * down, z + depth * Math.sin(angle));
  };
  const strands = Array.from({ length: chains }, (_, chain) => {
    let parent = hips;
    return Array.from({ length: bones + 1 }, (_, row) => {
      const place = Matrix.Translation(...pointAt(chain / chains, row / bones).asArray());
      const local = place.multiply(parent.getAbsoluteInverseBindMatrix());
      const bone = new Bone(
        `skirt${chain}.${row}`,
        skeleton,
        parent,
        local,
        local.clone(),
        local.clone(),
        skeleton.bones.length,
      );
      if (parent.getTransformNode()) {
        const node = new TransformNode(bone.name, scene);
        node.parent = parent.getTransformNode();
        local.decompose(node.scaling, (node.rotationQuaternion = new Quaternion()), node.position);
        bone.linkTransformNode(node);
      }
      return (parent = bone);
    });
  });

  const [columns, rows] = [FINENESS * chains, FINENESS * bones + 2];
  const data = { positions: [], indices: [], normals: [], uvs: [], matricesIndices: [], matricesWeights: [] } as Record<
    string,
    number[]
  >;
  for (let row = 0; row < rows; row++) {
    // The first row is a waistband, above the chains.
    const along = (row - 1) / FINENESS;
    const lower = Math.min(Math.max(Math.round(along), 0), bones - 1);
    const share = Math.min(Math.max(0.5 + 1.5 * (along - lower), 0), 1);
    for (let column = 0; column < columns; column++) {
      const across = (column % FINENESS) / FINENESS;
      data.positions.push(...pointAt(column / columns, along / bones).asArray());
      data.uvs.push(column / columns, 1 - row / (rows - 1));
      for (const side of [0, 1]) {
        const strand = strands[(Math.floor(column / FINENESS) + side) % chains];
        const weight = side ? across : 1 - across;
        data.matricesIndices.push((strand[lower - 1] ?? hips).getIndex(), strand[lower].getIndex());
        data.matricesWeights.push(weight * (1 - share), weight * share);
      }
      const [a, b] = [column, (column + 1) % columns].map((each) => row * columns + each);
      if (row > 0) data.indices.push(a - columns, a, b, a - columns, b, b - columns);
    }
  }
  VertexData.ComputeNormals(data.positions, data.indices, data.normals);
  const mesh = new Mesh("skirt", scene, body.parent);
  Object.assign(new VertexData(), data).applyToMesh(mesh);
  mesh.skeleton = skeleton;
  return { mesh, strands, roots: strands.map(([root]) => root), columns };
}
