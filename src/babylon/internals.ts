// The private members of Babylon that we use. `test/babylon/internals.test.ts` checks each.
import type { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import type { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { PhysicsShape } from "@babylonjs/core/Physics/v2/physicsShape.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { wrap } from "./wrap.js";

const stateOf = (mesh: Mesh): Record<string, unknown> =>
  Reflect.get(mesh, "_internalMeshDataInfo") as Record<string, unknown>;

/** Makes picking read the vertices again. `updateVerticesData` would also drop vertex array objects and dirty materials. */
export function forgetPickingPoints(mesh: Mesh): void {
  mesh.geometry!._resetPointsArrayCache();
  mesh._internalAbstractMeshDataInfo._positions = null;
}

export function forgetWireframe(subMesh: SubMesh): void {
  subMesh._rebuild();
}

/** Makes bounds, picking and `getPositionData` leave the mesh's morph targets out. Returns the undoing. */
export function skipCpuMorphs(mesh: Mesh): () => void {
  return wrap(mesh, "_getData", (proceed, parameters) => {
    parameters[0] = { ...(parameters[0] as object), applyMorph: false };
    return proceed();
  });
}

/** The shader that each render pass last drew a sub-mesh with. The list has gaps. */
export function passesOf(subMesh: SubMesh): readonly ({ effect: Effect | null } | undefined)[] {
  return subMesh._drawWrappers;
}

function forgetMaterial(mesh: Mesh): void {
  stateOf(mesh)._effectiveMaterial = null;
}

/** Makes every pass choose its shader again, even for a frozen material. */
export function chooseShadersAgain(mesh: Mesh): void {
  mesh.resetDrawCache();
  // A frozen mesh asks for a shader only when its material changes, so it would never be drawn again.
  if (!mesh._instanceDataStorage.isFrozen) return;
  mesh.onBeforeRenderObservable.removeCallback(forgetMaterial);
  mesh.onBeforeRenderObservable.add(forgetMaterial);
}

/** What skinning on the CPU started from. It overwrites the geometry. */
export function unskinnedData(mesh: Mesh, kind: string): Float32Array | undefined {
  if (mesh.computeBonesUsingShaders || (kind !== "position" && kind !== "normal")) return undefined;
  return stateOf(mesh)[kind === "position" ? "_sourcePositions" : "_sourceNormals"] as Float32Array | undefined;
}

/** Sixteen floats for each thin instance. `thinInstanceGetWorldMatrices` is a copy that goes stale. */
export function thinMatrices(mesh: Mesh): Float32Array {
  return mesh._thinInstanceDataStorage.matrixData!;
}

/** Bounds the thin instances, taking the mesh's present bounds as those of one. */
export function boundThinInstances(mesh: Mesh): void {
  mesh._thinInstanceDataStorage.boundingVectors.length = 0;
  mesh.thinInstanceRefreshBoundingInfo();
}

/** Computes a node's world matrix from its parent's as that stands. Forcing it would compute every ancestor's again. */
export function computeOwnMatrix(node: TransformNode): Matrix {
  if (!node.isWorldMatrixFrozen) (node as unknown as { _isDirty: boolean })._isDirty = true;
  return node.computeWorldMatrix();
}

/** Whether `prepare` would leave a skeleton as it is. Babylon computes one whose bones follow nodes in any case. */
export function isPrepared(skeleton: Skeleton): boolean {
  const { bones } = skeleton;
  if (skeleton.needInitialSkinMatrix || (skeleton as unknown as { _isDirty: boolean })._isDirty) return false;
  for (let i = 0; i < bones.length; i++) {
    const bone = bones[i];
    const node = bone._linkedTransformNode;
    if (!node) continue;
    const turn = node.rotationQuaternion;
    if (!(turn?.equals(bone.rotationQuaternion) && node.position.equals(bone.position))) return false;
    if (!node.scaling.equals(bone.scaling)) return false;
  }
  return true;
}

/** Makes Babylon pass over a skeleton in the camera's pass that has just begun, unless a bone has been set since. */
export function markPrepared(skeleton: Skeleton): void {
  const state = skeleton as unknown as { _isDirty: boolean; _currentRenderId: number };
  if (!state._isDirty) state._currentRenderId = skeleton.getScene().getRenderId();
}

/** The mesh that was given to `attachToBone`. */
export function boneCarrierOf(node: Node): Node | undefined {
  return (node as unknown as { _transformToBoneReferal?: Node })._transformToBoneReferal;
}

/** The data that a raw texture was made from. */
export function rawPixels(texture: BaseTexture): Uint8Array | null | undefined {
  return texture.getInternalTexture()?._bufferView as Uint8Array | null | undefined;
}

/** Starts the download of geometry that a .babylon file keeps in a file of its own. */
export function requestGeometry(node: Node): void {
  (node as Mesh)._checkDelayState?.();
}

/** Applies the scene's animations, blending included, without advancing them. */
export function applyAnimations(scene: Scene): void {
  scene._animate(0);
}

/** Havok's own module, if a physics plugin is Havok's. */
export function havokOf(plugin: object): unknown {
  return (plugin as { _hknp?: unknown })._hknp;
}

/** The shape that has this id in Havok. */
export function shapeWithId(plugin: object, id: bigint): PhysicsShape | undefined {
  return (plugin as { _shapes?: Map<bigint, PhysicsShape> })._shapes?.get(id);
}

/** Havok's handle for a body, or for its first thin instance. */
export function havokBodyOf(body: PhysicsBody): [bigint] {
  return (body._pluginDataInstances[0] ?? body._pluginData).hpBodyId;
}

export function isShapeDisposed(shape: PhysicsShape): boolean {
  return (shape as unknown as { _isDisposed: boolean })._isDisposed;
}
