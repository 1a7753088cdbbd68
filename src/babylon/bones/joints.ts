// Finds the joints that the options mean, and what each points at.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { type RigNode, ancestorsOf, childrenOf, offsetFrom, parentOf, rigNodeOf, skinnedBy } from "./nodes.js";
import type { BoneClothOptions, SpringJoint } from "./options.js";
import { skinnedPoints, tipOf } from "./tips.js";

export interface FoundJoint {
  /** In its node's space, and the node that is there, if any. */
  tip: Vector3;
  tipNode: RigNode | undefined;
  spring?: SpringJoint;
}

export interface FoundJoints {
  joints: Map<RigNode, FoundJoint>;
  /** The first joint of each chain that was given by its root. */
  firsts: RigNode[];
  /** The meshes that the joints skin. */
  skinned: AbstractMesh[];
}

/** A bone has no length if it is shorter than this share of its rig's longest: exporters leave rounding behind. */
const NO_LENGTH = 1e-4;

const depthOf = (node: RigNode): number => 1 + Math.max(0, ...childrenOf(node).map(depthOf));
const subtreeOf = (node: RigNode): RigNode[] => [node, ...childrenOf(node).flatMap(subtreeOf)];

/** At a branch, a joint points along the longest way down. The other branches ride on it and swing from there. */
function mainChildOf(node: RigNode): RigNode | undefined {
  return childrenOf(node).sort((a, b) => depthOf(b) - depthOf(a))[0];
}

export function findJoints(owner: Node, options: BoneClothOptions, unitsPerMeter: number): FoundJoints {
  const { springs = [], tipLength = "auto" } = options;
  const given = [...new Set(options.roots?.map(rigNodeOf))];
  const roots = given.filter((root) => !ancestorsOf(root).some((above) => given.includes(above)));
  const joints = new Map<RigNode, FoundJoint>();
  for (const node of roots.flatMap(subtreeOf)) joints.set(node, { tip: new Vector3(), tipNode: mainChildOf(node) });
  for (const spring of springs) {
    const [node, tipNode] = [rigNodeOf(spring.node), spring.tip && rigNodeOf(spring.tip)];
    if (joints.has(node)) throw new Error(`"${node.name}" is the node of two springs. Remove one.`);
    if (tipNode && !ancestorsOf(tipNode).includes(node))
      throw new Error(`The tip "${tipNode.name}" is not below its spring's node "${node.name}". Give one that is.`);
    joints.set(node, { tip: new Vector3(), tipNode, spring });
  }
  const skinned = skinnedBy(new Set(joints.keys()), owner);
  const leaves = [...joints.keys()].filter((node) => !joints.get(node)!.tipNode);
  const skins = roots.length > 0 && skinned.length > 0 ? skinnedPoints(leaves, skinned) : undefined;
  for (const [node, joint] of joints) {
    const length = tipLength !== "auto" ? tipLength * unitsPerMeter : joint.spring ? "vrm" : "auto";
    const isLone = !joints.has(parentOf(node)!);
    joint.tip = joint.tipNode ? offsetFrom(node, joint.tipNode) : tipOf(node, length, skins?.get(node), isLone);
  }
  const longest = Math.max(...[...joints.values()].map(({ tip }) => tip.length() || 0));
  const firsts = roots.map((root) => {
    let first: RigNode | undefined = root;
    while (first && !(joints.get(first)!.tip.length() > NO_LENGTH * longest)) first = joints.get(first)!.tipNode;
    return first;
  });
  // A bone of no length has no direction to turn to. It rides along, and the chain goes on from its place.
  const short = new Map([...joints].filter(([, { tip }]) => !(tip.length() > NO_LENGTH * longest)));
  for (const node of short.keys()) joints.delete(node);
  for (const joint of joints.values())
    while (short.get(joint.tipNode!)?.tipNode) joint.tipNode = short.get(joint.tipNode!)!.tipNode;
  if (joints.size === 0) throw new Error("None of the bones has a length. Give each a child, or set tipLength.");
  return { joints, firsts: firsts.filter((first) => !!first), skinned };
}
