import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { dressWaitingRigs } from "../bones/cloning.js";
import type { ClothComponent } from "../full-component.js";
import { ClothSystem } from "../system.js";
import { allOrNothing, applyCloth, applyScene } from "./apply.js";
import { isDressable, resolveShared, revive, reviveBones } from "./carried.js";
import { dressWaitingClones } from "./cloning.js";
import { type ClothSource, about, clothOn, readSettings } from "./format.js";
import { applyBoneCloth } from "./load-bones.js";
import { findPrimitive } from "./primitives.js";
import { NodeFinder, type NodeReference, clothOf, isMirrored, sceneOf, subtree } from "./references.js";
import { resolveCloth, resolveScene } from "./resolve.js";
import type { JsonObject } from "./values.js";

/** Settings for one cloth also fit a mesh of another name, if that mesh is the target. */
function nodeFor(cloth: JsonObject, target: Scene | Node, isOnly: boolean): Node {
  const reference = cloth.node as NodeReference | undefined;
  const nodes = NodeFinder.inside(target);
  if (reference === undefined) {
    if (isOnly && "parent" in target) return target;
    throw new Error('The settings do not say which mesh is cloth. Add its name as "node", or load them onto the mesh.');
  }
  const isMesh = (target as { geometry?: unknown }).geometry;
  if (isOnly && isMesh && !nodes.search(reference)) return target as Node;
  const node = nodes.find(reference, "The file");
  if (!cloth.primitive || node === target) return node;
  const mirrored = isMirrored(cloth.handedness, node.getScene(), node);
  return about(clothOn(node.name), () => findPrimitive(node, cloth.primitive as JsonObject, mirrored));
}

/** Bone cloth is most often on a model's root, which games rename. So the target stands in for a node that is not found. */
function holderFor({ node: reference }: JsonObject, target: Scene | Node): Node {
  const nodes = NodeFinder.inside(target);
  if ("parent" in target && (reference === undefined || !nodes.search(reference as NodeReference))) return target;
  if (reference !== undefined) return nodes.find(reference as NodeReference, "The file");
  throw new Error(
    'The settings do not say which node has the bone cloth. Add its name as "node", or load them onto it.',
  );
}

/**
 * Makes cloth of the nodes that saved settings name, at or below `target`, and returns it. If anything is refused,
 * nothing changes. Onto a node, they leave alone the wind, gravity and units that the game has set. Without settings,
 * it brings to life what those nodes carry from a glTF or .babylon file. Bone cloth is loaded too, and is listed in
 * `system.boneCloths`.
 */
export function loadCloth(target: Scene | Node, settings?: ClothSource): ClothComponent[] {
  const scene = sceneOf(target);
  if (settings === undefined) {
    dressWaitingClones(scene);
    dressWaitingRigs(scene);
    allOrNothing((undo) => {
      for (const node of subtree(target)) reviveBones(node, undo);
      for (const node of subtree(target).filter(isDressable)) revive(node, undo);
    });
    return subtree(target).flatMap((node) => (clothOf(node) as ClothComponent | undefined) ?? []);
  }
  const { scene: shared = {}, cloths, boneCloths = [] } = readSettings(settings);
  const nodes = cloths.map((cloth) => nodeFor(cloth, target, cloths.length === 1));
  const repeated = nodes.find((node, i) => nodes.indexOf(node) < i);
  if (repeated) throw new Error(`${clothOn(repeated.name)}: the settings list it twice. Remove one.`);
  const snapshots = nodes.map((node, i) => about(clothOn(node.name), () => resolveCloth(cloths[i], node)));
  const holders = boneCloths.map((cloth) => holderFor(cloth, target));
  const values =
    "parent" in target ? resolveShared(shared, target, true) : resolveScene(shared, scene, NodeFinder.inside(scene));
  return allOrNothing((undo) => {
    applyScene(ClothSystem.of(scene), values, undo);
    holders.forEach((node, i) => applyBoneCloth(node, boneCloths[i], undo));
    return nodes.map((node, i) => about(clothOn(node.name), () => applyCloth(node, snapshots[i], undo)));
  });
}
