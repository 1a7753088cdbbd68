import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { boneCarrierOf, computeOwnMatrix, isPrepared, markPrepared } from "../internals.js";

let reading = 0;
/** The reading in which each skeleton and node was last brought up to date. */
const prepared = new WeakMap<Skeleton | Node, number>();
let frame: FrameReading | undefined;
const skinnedMeshes = new WeakMap<Skeleton, AbstractMesh>();
let product: Matrix | undefined;

/** The skeletons that cloth lends to its meshes for drawing. */
export const clothSkeletons = new WeakSet<Skeleton>();

/** The skeleton that the user gave a mesh. */
export function ownSkeleton({ skeleton }: AbstractMesh): Skeleton | null {
  return skeleton && clothSkeletons.has(skeleton) ? null : skeleton;
}

/** Observers of ours, which pose no skeleton, are marked with this scope. */
export const OWN = {};
const isForeign = ({ scope }: { scope: unknown }): boolean => scope !== OWN;

/** The skeletons that a scene's step has prepared, which Babylon then need not. */
export class FrameReading {
  /** What preparing them took, in milliseconds. */
  time = 0;
  private readonly skeletons: (Skeleton | undefined)[] = [];
  private count = 0;

  begin(): void {
    this.skeletons.fill(undefined);
    this.time = this.count = 0;
  }

  prepare(skeleton: Skeleton): void {
    const start = performance.now();
    if (!isPrepared(skeleton)) skeleton.prepare(true);
    if (!skeleton.needInitialSkinMatrix) this.skeletons[this.count++] = skeleton;
    this.time += performance.now() - start;
  }

  /** Before a camera's meshes are evaluated. Looking at every node takes a while, so that is done only if it may have moved. */
  handOn(scene: Scene, movesBones: boolean): void {
    const mayHaveMoved =
      movesBones ||
      scene.onBeforeCameraRenderObservable.hasObservers() ||
      scene.onBeforeActiveMeshesEvaluationObservable.observers.length > 1 ||
      scene.onBeforeRenderTargetsRenderObservable.observers.some(isForeign) ||
      scene.customRenderTargets.length > 0;
    for (let i = 0; i < this.count; i++) {
      if (!mayHaveMoved || isPrepared(this.skeletons[i]!)) markPrepared(this.skeletons[i]!);
    }
    this.begin();
  }
}

/** The scene may have changed: skeletons must be prepared again. In a frame's reading nothing moves until the next call. */
export function beginReading(ofFrame?: FrameReading): void {
  frame = ofFrame;
  reading = (reading + 1) & 0xfffffff;
}

export function currentReading(): number {
  return reading;
}

/** Brings a skeleton to this frame's pose, once a reading. Babylon does so later, and only for meshes on screen. */
export function prepareSkeleton(skeleton: Skeleton): void {
  if (prepared.get(skeleton) === reading) return;
  prepared.set(skeleton, reading);
  if (frame) frame.prepare(skeleton);
  else skeleton.prepare(true);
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

/** Computes the matrices of a node and its ancestors, each once in a reading. Returns false if one is no transform node. */
function computeOnce(node: Node): boolean {
  if (prepared.get(node) === reading) return true;
  const { parent } = node;
  if (!("isWorldMatrixFrozen" in node) || (parent && !computeOnce(parent))) return false;
  computeOwnMatrix(node as TransformNode);
  prepared.set(node, reading);
  return true;
}

/** The world matrix of a node or bone as of now; Babylon's cached one can be a frame old. Valid until the next call. */
export function worldMatrixOf(node: Node): Matrix {
  if (frame && computeOnce(node)) return node._worldMatrix;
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
  if (linked) return worldMatrixOf(linked);
  const skeleton = node.getSkeleton();
  prepareSkeleton(skeleton);
  const known = skinnedMeshes.get(skeleton);
  const mesh = known?.skeleton === skeleton && !known.isDisposed() ? known : findSkinnedMesh(skeleton);
  if (!mesh) return node.getFinalMatrix();
  return node.getFinalMatrix().multiplyToRef(mesh.computeWorldMatrix(true), (product ??= new Matrix()));
}
