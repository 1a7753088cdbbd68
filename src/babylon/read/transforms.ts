import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";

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

function isBone(node: Node): node is Bone {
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
      (child as unknown as { _transformToBoneReferal?: Node })._transformToBoneReferal?.computeWorldMatrix(true);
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

/**
 * Writes the map from a node's local space to cloth space: the images of x, y and z, then the translation, four numbers
 * each. The origin is subtracted in doubles, so that the result is precise far from the world's.
 */
export function toClothSpace(
  world: Matrix,
  unitsPerMeter: number,
  origin: Float64Array,
  out: Float32Array | Float64Array,
): void {
  const m = world.m;
  for (let k = 0; k < 3; k++) {
    out[k] = m[k] / unitsPerMeter;
    out[4 + k] = m[4 + k] / unitsPerMeter;
    out[8 + k] = m[8 + k] / unitsPerMeter;
    out[12 + k] = m[12 + k] / unitsPerMeter - origin[k];
  }
}

/** Inverts such a map in place. Returns its determinant; if that is 0 or NaN, the map is left as it was. */
export function invertMap(m: Float64Array): number {
  const a = m[0],
    b = m[1],
    c = m[2],
    d = m[4],
    e = m[5],
    f = m[6],
    g = m[8],
    h = m[9],
    i = m[10];
  const x = m[12],
    y = m[13],
    z = m[14];
  const determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
  if (!determinant) return determinant;
  m[0] = (e * i - f * h) / determinant;
  m[1] = (c * h - b * i) / determinant;
  m[2] = (b * f - c * e) / determinant;
  m[4] = (f * g - d * i) / determinant;
  m[5] = (a * i - c * g) / determinant;
  m[6] = (c * d - a * f) / determinant;
  m[8] = (d * h - e * g) / determinant;
  m[9] = (b * g - a * h) / determinant;
  m[10] = (a * e - b * d) / determinant;
  for (let k = 0; k < 3; k++) m[12 + k] = -(x * m[k] + y * m[4 + k] + z * m[8 + k]);
  return determinant;
}
