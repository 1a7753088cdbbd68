import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { rankIndices } from "../../cooking/asset.js";
import type { Triangles } from "../../cooking/layout.js";
import { transferSkin } from "../../cooking/skin-transfer.js";
import { isCloth } from "../write/dynamic-geometry.js";
import { type Joint, jointMatrix, restMatrix } from "./joints.js";
import type { GarmentSkin, TransferredSkin } from "./mesh-pose.js";
import { isSkinned } from "./primitives.js";
import { type SkinTransfer, fitSkinTransfer, stillFits } from "./skin-transfer.js";
import { worldMatrixOf } from "./transforms.js";

/** A garment that hangs from one of the character's bones stays rigid. Any other borrows the body's skin, if it has one. */
export function dress(garment: Mesh, shape: Triangles, character: Node): GarmentSkin {
  const meshes = [character, ...character.getChildMeshes()] as Mesh[];
  const body = meshes.filter((mesh) => mesh.geometry && !mesh.isAnInstance && !isCloth(mesh) && isSkinned(mesh));
  const hanger = findHanger(garment, body);
  if (hanger) {
    return {
      atRest(world) {
        const toWorld = worldMatrixOf(hanger.mesh);
        const posed = jointMatrix(hanger, new Matrix()).multiply(toWorld);
        return world.multiply(posed.invert()).multiply(restMatrix(hanger)).multiply(toWorld);
      },
    };
  }
  // At a scale of 0 there is nothing to fit to. The cloth is built again once it has a size.
  if (body.length === 0 || ![garment, ...body].every((mesh) => worldMatrixOf(mesh).determinant())) return {};
  return { transferred: wear(fitSkinTransfer(garment, shape, body), garment, body) };
}

function findHanger(node: Node, body: readonly Mesh[]): Joint | undefined {
  for (let link = node.parent; link; link = link.parent) {
    for (const mesh of body) {
      const bone = mesh.skeleton!.bones.find(
        (candidate) => candidate === link || candidate.getTransformNode() === link,
      );
      if (bone && bone.getIndex() >= 0) return { mesh, slot: bone.getIndex() };
    }
  }
  return undefined;
}

function wear(transfer: SkinTransfer, garment: Mesh, body: readonly Mesh[]): TransferredSkin {
  const [carried, between, joint] = [0, 1, 2].map(() => new Matrix());
  return {
    id: transfer.id,
    main: rankIndices(transfer.samples.skin)[0],
    up: transfer.up,
    samples: transfer.samples,
    weigh: (points) => transferSkin(transfer.samples, points),
    joint: (index) => ({ ...transfer.joints[index], mesh: body[transfer.joints[index].body] }),
    readCarrier: () =>
      body[0].isDisposed() ? carried : transfer.toBody.multiplyToRef(worldMatrixOf(body[0]), carried),
    stillFits: () => stillFits(transfer, garment, body[0]),
    localize(matrices, carrier, own, out, at) {
      carrier.multiplyToRef(own.invertToRef(between), between);
      for (let i = 0; i < matrices.length; i += 16) {
        Matrix.FromArrayToRef(matrices, i, joint).multiplyToArray(between, out, at + i);
      }
    },
  };
}
