// Capes and skirts that the studio adds. They are kept as a glTF file holds a mesh, so that a game loads the same one.
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { createCape, createSkirt } from "../../../src/index.js";

export type GarmentKind = "cape" | "skirt";

/** In the space of the model's root. */
export interface Garment {
  name: string;
  /** Linear red, green and blue. */
  color: number[];
  positions: Float32Array<ArrayBuffer>;
  normals: Float32Array<ArrayBuffer>;
  uvs: Float32Array<ArrayBuffer>;
  indices: Uint32Array<ArrayBuffer>;
}

export const ROUGHNESS = 0.85;
const KINDS = {
  cape: { create: createCape, color: [0.42, 0.035, 0.04] },
  skirt: { create: createSkirt, color: [0.04, 0.13, 0.36] },
};

/** Fits a garment to a character that stands where it was loaded. `length` is in scene units. */
export function fitGarment(root: TransformNode, facing: number, kind: GarmentKind, length?: number): Garment {
  const scene = root.getScene();
  // A garment is fitted to a character that faces +z, so the model is turned that way on a stand.
  const stand = new TransformNode("stand", scene);
  const { rotationQuaternion } = root;
  root.parent = stand;
  if (facing < 0) root.rotationQuaternion = new Quaternion(0, 1, 0, 0).multiply(rotationQuaternion!);
  try {
    const mesh = KINDS[kind].create(kind, { character: stand, length }, scene);
    const data = VertexData.ExtractFromMesh(mesh, true, true);
    const toRoot = Matrix.Invert(root.computeWorldMatrix(true));
    const moved = (list: ArrayLike<number>): Float32Array<ArrayBuffer> =>
      Float32Array.from(list, (_, i) => {
        const point = Vector3.FromArray(list, i - (i % 3));
        return (list === data.normals ? Vector3.TransformNormal : Vector3.TransformCoordinates)(
          point,
          toRoot,
        ).asArray()[i % 3];
      });
    let name: string = kind;
    for (let n = 2; root.getDescendants().some((node) => node.name === name); n++) name = `${kind} ${n}`;
    // The root's mirror turns Babylon's winding into glTF's.
    const indices = Uint32Array.from(data.indices!);
    const uvs = Float32Array.from(data.uvs!);
    return {
      name,
      color: KINDS[kind].color,
      positions: moved(data.positions!),
      normals: moved(data.normals!),
      uvs,
      indices,
    };
  } finally {
    Object.assign(root, { parent: null, rotationQuaternion });
    stand.dispose();
  }
}

/** The mesh that the glTF loader would make of it. */
export function createGarmentMesh({ name, color, ...data }: Garment, root: TransformNode): Mesh {
  const mesh = new Mesh(name, root.getScene(), root);
  Object.assign(new VertexData(), data).applyToMesh(mesh);
  mesh.sideOrientation = 0;
  mesh.rotationQuaternion = Quaternion.Identity();
  const looks = { albedoColor: Color3.FromArray(color), metallic: 0, roughness: ROUGHNESS };
  mesh.material = Object.assign(new PBRMaterial(name, root.getScene()), looks);
  return mesh;
}
