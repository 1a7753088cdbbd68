// Finds, in a cloned hierarchy, the nodes that stand for those of the original. The way to each is noted first and followed
// later, because the rest of the copy does not exist yet when the cloth is cloned, and the original may be gone by then.
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { isNode } from "../read/transforms.js";
import { isCloneOf, lineage, skeletonOf, subtree } from "./references.js";

/** Given the copy of a cloth's node, gives the copy's version of something. */
export type Route<T> = (copy: Node) => T;

/** From the copy of a child's parent to the copy of the child. */
function stepTo(child: Node): Route<Node | undefined> {
  const sameKind = (node: Node): boolean => node.getClassName() === child.getClassName();
  const siblings = child.parent!.getChildren(sameKind);
  return (parent) => {
    const candidates = parent.getChildren(sameKind);
    // A name function may have renamed every node, and a predicate may have left some out.
    const byPlace = candidates.length === siblings.length ? candidates[siblings.indexOf(child)] : undefined;
    return (
      candidates.find((node) => (node as Mesh).source === child) ??
      [byPlace, ...candidates].find((node) => node && (node.name === child.name || isCloneOf(node, child.name))) ??
      byPlace
    );
  };
}

/** Leads to the node's twin if it was cloned along with `original`, and otherwise to the node itself. */
function routeTo(node: Node, original: Node): Route<Node> {
  if ("getSkeleton" in node) return routeToBone(node as Bone, original);
  const path = lineage(node);
  const above = lineage(original);
  const height = above.findIndex((ancestor) => path.includes(ancestor));
  if (height < 0) return () => node;
  const steps = path.slice(0, path.indexOf(above[height])).reverse().map(stepTo);
  return (copy) => {
    const copies = lineage(copy);
    if (copies.slice(0, height + 1).some((ancestor) => above.includes(ancestor))) return node;
    return steps.reduce<Node | undefined>((at, step) => at && step(at), copies[height]) ?? node;
  };
}

function routeToBone(bone: Bone, original: Node): Route<Node> {
  const linked = bone.getTransformNode();
  if (linked) return routeTo(linked, original);
  const skeleton = bone.getSkeleton();
  const index = skeleton.bones.indexOf(bone);
  const skinned = subtree(lineage(original).at(-1)!).find((node) => skeletonOf(node) === skeleton);
  const toSkinned = skinned && routeTo(skinned, original);
  return (copy) => (toSkinned && skeletonOf(toSkinned(copy))?.bones[index]) ?? bone;
}

/** Leads to the same options with each node in them replaced by its twin. */
export function routeOptions<T>(value: T, original: Node): Route<T> {
  if (isNode(value)) return routeTo(value, original) as Route<T>;
  if (Array.isArray(value) && typeof value[0] !== "number") {
    const items = value.map((item) => routeOptions(item, original));
    return (copy) => items.map((route) => route(copy)) as T;
  }
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return () => value;
  const entries = Object.entries(value).map(([key, item]) => [key, routeOptions(item, original)] as const);
  return (copy) => Object.fromEntries(entries.map(([key, route]) => [key, route(copy)])) as T;
}
