// Turns the options into the nodes to read, and the plain data that the simulation is built from.
import type { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import type { ChainCollider, ChainJoint, ChainRig } from "../../simulation/chains/frame.js";
import { isBone, worldMatrixOf } from "../read/transforms.js";
import { type FoundJoints, findJoints } from "./joints.js";
import { linkStrands, untangle } from "./links.js";
import { type RigNode, ancestorsOf, isPlain, parentOf, rigNodeOf } from "./nodes.js";
import type { BoneClothOptions } from "./options.js";

/** What is read by its world matrix: a node, the space of a skeleton on a mesh, or with no node the world. */
export interface Base {
  node: Node | undefined;
  skeleton?: Skeleton;
}

export interface BoneRig {
  data: ChainRig;
  bases: Base[];
  /** The rest of the rig's nodes, which are read by their local transforms. */
  nodes: RigNode[];
  /** In the order of `data.joints`. */
  joints: RigNode[];
  skinned: AbstractMesh[];
}

interface NodeList extends Pick<BoneRig, "bases" | "nodes">, Pick<ChainRig, "parents"> {
  /** A node's place among the bases and then the nodes. */
  placeOf(node: Node): number;
}

/** Every node that the options name as part of the rig. */
function namedNodes({ roots = [], springs = [], springColliders = [] }: BoneClothOptions): Node[] {
  const ofSprings = springs.flatMap(({ node, tip, center }) => [node, tip ?? node, center ?? node]);
  return [...roots, ...ofSprings, ...springColliders.map(({ node }) => node)];
}

/**
 * Lists the joints, the `others` and all between them and the bases, parents first. Babylon takes far longer over a
 * world matrix than the kernels do, so the only bases are `owner`, the tops, and nodes with pivots and the like.
 */
function listNodes(owner: Node, { joints, skinned }: FoundJoints, others: RigNode[]): NodeList {
  const bases: Base[] = [];
  const posed: RigNode[] = [];
  const swinging: RigNode[] = [];
  const parents = new Map<RigNode, RigNode | Base>();
  const listed = new Map<RigNode, RigNode | Base>();
  const baseFor = (node: Node | undefined, skeleton?: Skeleton): Base =>
    bases.find((base) => base.node === node && base.skeleton === skeleton) ?? bases[bases.push({ node, skeleton }) - 1];
  const above = (node: RigNode): RigNode | Base => {
    if (node.parent) return list(parentOf(node)!);
    if (!isBone(node)) return baseFor(undefined);
    const skeleton = node.getSkeleton();
    return baseFor([owner as AbstractMesh, ...skinned].find((mesh) => mesh.skeleton === skeleton) ?? owner, skeleton);
  };
  const list = (node: RigNode): RigNode | Base => {
    if (listed.has(node)) return listed.get(node)!;
    const swings = [node, ...ancestorsOf(node)].some((each) => joints.has(each));
    if (!swings && (node === owner || !isPlain(node) || !(node.parent || isBone(node)))) return baseFor(node);
    if (!isPlain(node)) {
      throw new Error(
        `"${node.name}" has a pivot, a billboard mode or a frozen matrix, or is attached to a bone, so it cannot swing. Put a plain TransformNode at the joint.`,
      );
    }
    parents.set(node, above(node));
    (swings ? swinging : posed).push(node);
    listed.set(node, node);
    return node;
  };
  for (const node of [...joints.keys(), ...others]) list(node);
  const nodes = [...posed, ...swinging];
  const places = new Map([...bases, ...nodes].map((item, i) => [item, i]));
  return {
    bases,
    nodes,
    parents: [...bases.map(() => -1), ...nodes.map((node) => places.get(parents.get(node)!)!)],
    placeOf: (node: Node): number => places.get(list(rigNodeOf(node)))!,
  };
}

function linksOf(
  { joints, firsts }: FoundJoints,
  order: RigNode[],
  isLoop: boolean,
): Pick<ChainRig, "links" | "diagonals"> {
  const strands = firsts.map((first) => {
    const strand = [first];
    for (let next; joints.has((next = joints.get(strand.at(-1)!)!.tipNode!));) strand.push(next);
    return strand;
  });
  const tips = firsts.map((first) => Vector3.TransformCoordinates(joints.get(first)!.tip, worldMatrixOf(first)));
  const placed = untangle(tips, isLoop).map((s) => strands[s].map((node) => order.indexOf(node)));
  return linkStrands(placed, isLoop);
}

export function buildRig(owner: Node, options: BoneClothOptions, unitsPerMeter: number): BoneRig {
  const { link = "none", springs = [], springColliders = [] } = options;
  const stray = namedNodes(options).find((node) => node.isDisposed() || node.getScene() !== owner.getScene());
  if (stray) throw new Error(`"${stray.name}" is disposed or in another scene. Give live nodes of this scene.`);
  const found = findJoints(owner, options, unitsPerMeter);
  const others = [...springColliders.map(({ node }) => node), ...springs.flatMap(({ center }) => center ?? [])];
  const { bases, nodes, parents, placeOf } = listNodes(owner, found, others.map(rigNodeOf));
  const order = nodes.filter((node) => found.joints.has(node));
  const starts = new Map(order.map((node, j) => [found.joints.get(node)!.tipNode, j]));
  const joints = order.map((node): ChainJoint => {
    const { tip, spring } = found.joints.get(node)!;
    return {
      node: placeOf(node),
      tip: tip.asArray(),
      above: starts.get(node) ?? -1,
      spring: spring && {
        stiffness: spring.stiffness ?? 1,
        gravity: spring.gravity?.asArray() ?? [0, 0, 0],
        drag: spring.drag ?? 0.5,
        radius: spring.radius ?? 0,
        center: spring.center ? placeOf(spring.center) : -1,
        colliders: [...(spring.colliders ?? [])],
      },
    };
  });
  const colliders = springColliders.map((collider): ChainCollider => {
    const { node, shape, offset = new Vector3(), tail = new Vector3(), normal = new Vector3(0, 0, 1) } = collider;
    const axis = shape === "plane" ? normal : shape === "capsule" ? tail.subtract(offset) : new Vector3();
    const kind = shape === "plane" ? shape : collider.inside ? "hollow" : "solid";
    return { node: placeOf(node), kind, point: offset.asArray(), axis: axis.asArray(), radius: collider.radius ?? 0 };
  });
  const links = link === "none" ? { links: [], diagonals: [] } : linksOf(found, order, link === "loop");
  const data = { bases: bases.length, parents, joints, colliders, ...links };
  return { data, bases, nodes, joints: order, skinned: found.skinned };
}
