import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { prepareSkeleton } from "./transforms.js";

/** One of the matrices that skin a mesh. A garment that borrows it goes into that mesh's space `before`, and back `after`. */
export interface Joint {
  mesh: Mesh;
  slot: number;
  before?: Matrix;
  after?: Matrix;
}

let temporary: Matrix | undefined;

export function boneOf({ mesh, slot }: Joint): Bone | undefined {
  return mesh.skeleton?.bones.find((bone) => bone.getIndex() === slot);
}

/** The joint's matrix in this frame. A skeleton that has gone leaves its mesh as it was modelled. */
export function jointMatrix(joint: Joint, out: Matrix): Matrix {
  const { skeleton } = joint.mesh;
  if (!skeleton?.bones.length) return out.copyFrom(Matrix.IdentityReadOnly as Matrix);
  prepareSkeleton(skeleton);
  return wrap(joint, Matrix.FromArrayToRef(skeleton.getTransformMatrices(joint.mesh), 16 * joint.slot, out));
}

/** The joint's matrix in the pose that the skeleton was made or loaded in. */
export function restMatrix(joint: Joint): Matrix {
  const bone = boneOf(joint);
  const out = bone?.getAbsoluteInverseBindMatrix().clone() ?? Matrix.Identity();
  for (let link = bone ?? null; link; link = link.getParent()) out.multiplyToRef(link.getRestMatrix(), out);
  if (bone?.getSkeleton().needInitialSkinMatrix) out.multiplyToRef(joint.mesh.getPoseMatrix(), out);
  return wrap(joint, out);
}

function wrap({ before, after }: Joint, matrix: Matrix): Matrix {
  return before ? before.multiplyToRef(matrix, matrix).multiplyToRef(after!, matrix) : matrix;
}

/** The matrices of some joints. With no joints it holds one identity. */
export class Palette {
  readonly matrices: Float32Array;

  constructor(readonly joints: readonly Joint[]) {
    this.matrices = new Float32Array(16 * Math.max(joints.length, 1));
    for (let at = 0; at < this.matrices.length; at += 16) this.matrices.set(Matrix.IdentityReadOnly.m, at);
  }

  /** Returns whether any changed. A matrix that is not finite keeps its last value. */
  read(): boolean {
    let changed = false;
    for (let j = 0; j < this.joints.length; j++) {
      const { m } = jointMatrix(this.joints[j], (temporary ??= new Matrix()));
      const out = this.matrices;
      let change = 0;
      for (let i = 0; i < 16; i++) change += Math.abs(Math.fround(m[i]) - out[16 * j + i]);
      if (!(change > 0 && change < 1e12)) continue;
      changed = true;
      for (let i = 0; i < 16; i++) out[16 * j + i] = m[i];
    }
    return changed;
  }
}
