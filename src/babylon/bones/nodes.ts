// Bone cloth turns transform nodes, and bones that have none. These treat the two alike.
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { hasVertices } from "../read/primitives.js";
import { isBone, ownSkeleton } from "../read/transforms.js";

export type RigNode = Bone | TransformNode;

/** Babylon copies a linked node's transform over its bone's, so the node is the one to turn. */
export function rigNodeOf(node: Node): RigNode {
  return (isBone(node) && node.getTransformNode()) || (node as RigNode);
}

export function parentOf(node: Node): RigNode | undefined {
  return node.parent ? (isBone(node) ? rigNodeOf(node.parent) : (node.parent as RigNode)) : undefined;
}

/** From its parent up. */
export function ancestorsOf(node: Node): RigNode[] {
  const parent = parentOf(node);
  return parent ? [parent, ...ancestorsOf(parent)] : [];
}

/** The children that carry a chain on. A mesh only rides on it, unless the chain is made of meshes. */
export function childrenOf(node: RigNode): RigNode[] {
  if (isBone(node)) return node.children.filter(isBone).map(rigNodeOf);
  const isLink = (child: Node): boolean =>
    "scaling" in child && (hasVertices(node) || !hasVertices(child as TransformNode));
  return node.getChildren(isLink) as TransformNode[];
}

/** Whether its place on its parent is just its position, rotation and scaling. */
export function isPlain(node: Node): boolean {
  if (isBone(node)) return true;
  const { parent, billboardMode, scalingDeterminant, isWorldMatrixFrozen } = node as TransformNode;
  if (!("scaling" in node) || billboardMode || isWorldMatrixFrozen || scalingDeterminant !== 1) return false;
  return !(node as TransformNode).isUsingPivotMatrix() && !(parent && isBone(parent));
}

export function localMatrixOf({ scaling, rotationQuaternion, rotation, position }: RigNode & object): Matrix {
  return Matrix.Compose(scaling, rotationQuaternion ?? Quaternion.FromEulerVector(rotation), position);
}

/** Where a node is in the space of one above it. */
export function offsetFrom(ancestor: RigNode, node: RigNode): Vector3 {
  const point = new Vector3();
  for (let at = node; at !== ancestor; at = parentOf(at)!)
    Vector3.TransformCoordinatesToRef(point, localMatrixOf(at), point);
  return point;
}

/** The meshes that a skeleton with any of these nodes skins, in the scene or beside them in an asset container. */
export function skinnedBy(nodes: ReadonlySet<Node>, owner: Node): AbstractMesh[] {
  const [first] = nodes;
  const tops = new Set([owner, first].map((node) => ancestorsOf(node).at(-1) ?? node));
  const near = [...tops].flatMap((top) => [top as AbstractMesh, ...top.getChildMeshes()]);
  const find = (meshes: AbstractMesh[]): AbstractMesh[] =>
    meshes.filter((mesh) => ownSkeleton(mesh)?.bones.some((bone) => nodes.has(rigNodeOf(bone))));
  const found = find(near);
  return found.length > 0 || !isBone(first) ? found : find(owner.getScene().meshes);
}
