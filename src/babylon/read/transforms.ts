import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { boneCarrierOf } from "../internals.js";

let reading = 0;
const prepared = new WeakMap<Skeleton, number>();
const skinnedMeshes = new WeakMap<Skeleton, AbstractMesh>();
let product: Matrix | undefined;

/** The scene may have changed: skeletons must be prepared again. */
export function beginReading(): void {
  reading = (reading + 1) & 0xfffffff;
}

export function currentReading(): number {
  return reading;
}

/** Brings a skeleton to this frame's pose, once a reading. Babylon does so later, and only for meshes on screen. */
export function prepareSkeleton(skeleton: Skeleton): void {
  if (prepared.get(skeleton) === reading) return;
  prepared.set(skeleton, reading);
  skeleton.prepare(true);
}

export function isNode(value: unknown): value is Node {
  return typeof (value as Node | null)?.computeWorldMatrix === "function";
}

export function isBone(node: Node): node is Bone {
  return "getSkeleton" in node;
}

function findSkinnedMesh(skeleton: Skeleton): AbstractMesh | undefined {
  const mesh = skeleton.getScene().meshes.find((candidate) => candidate.skeleton === skeleton);
  if (mesh) skinnedMeshes.set(skeleton, mesh);
  return mesh;
}

/** The world matrix of a node or bone as of now; Babylon's cached one can be a frame old. Valid until the next call. */
export function worldMatrixOf(node: Node): Matrix {
  if (!isBone(node)) {
    // Under `attachToBone`, even a forced computation takes the bone and its mesh as they were last frame.
    for (let child = node, parent = node.parent; parent; child = parent, parent = parent.parent) {
      if (!isBone(parent)) continue;
      prepareSkeleton(parent.getSkeleton());
      boneCarrierOf(child)?.computeWorldMatrix(true);
      break;
    }
    return node.computeWorldMatrix(true);
  }
  const linked = node.getTransformNode();
  if (linked) return linked.computeWorldMatrix(true);
  const skeleton = node.getSkeleton();
  prepareSkeleton(skeleton);
  const known = skinnedMeshes.get(skeleton);
  const mesh = known?.skeleton === skeleton && !known.isDisposed() ? known : findSkinnedMesh(skeleton);
  if (!mesh) return node.getFinalMatrix();
  return node.getFinalMatrix().multiplyToRef(mesh.computeWorldMatrix(true), (product ??= new Matrix()));
}
