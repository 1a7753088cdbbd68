// Makes cloth of nodes that carry settings.
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import { readLooseParts } from "../read/loose-parts.js";
import { findPrimitives } from "../read/primitives.js";
import { ClothSystem } from "../system.js";
import { type Undo, applyCloth, applyScene } from "./apply.js";
import { routeOptions } from "./counterparts.js";
import { carriedBones, carriesCloth, gatherSettings, needsPins, withBones } from "./extras.js";
import { about, boneClothOn, clothOn, readCarried, readSettings } from "./format.js";
import { applyBoneCloth } from "./load-bones.js";
import { NodeFinder, type NodeReference, clothOf, isStandIn, lineage, skeletonOf, subtree } from "./references.js";
import { type SceneValues, resolveCloth, resolveScene } from "./resolve.js";
import { saveChangedScene } from "./save.js";
import type { JsonObject } from "./values.js";

export function isDressable(node: Node): boolean {
  return carriesCloth(node.metadata) && !clothOf(node) && !isStandIn(node);
}

/** The node that this one was cloned from. The names in the settings are those around it, whatever the clones' are. */
function originalOf(node: Node): Node {
  const source = "source" in node ? (node as Mesh).source : (node.getChildren()[0] as Mesh | undefined)?.source?.parent;
  return source && !source.isDisposed() && carriesCloth(source.metadata) ? originalOf(source) : node;
}

/**
 * Settings for a node set the wind and the like only if they bring the scene's first cloth, and the game has not set them.
 * Unless `isStrict`, a collider or a zone that cannot be placed is left out: only part of a scene may have been exported.
 */
export function resolveShared(
  { colliders = [], windZones = [], handedness, ...values }: JsonObject,
  node: Node,
  isStrict = false,
): SceneValues {
  const system = ClothSystem.of(node.getScene());
  const taken = system.cloths.length > 0 ? values : saveChangedScene(system);
  const resolve = (part: JsonObject): SceneValues =>
    resolveScene({ ...part, handedness }, system.scene, NodeFinder.around(node));
  const present = <Key extends "colliders" | "windZones">(key: Key, items: unknown, kind: string): SceneValues[Key] =>
    (items as JsonObject[]).flatMap((item): unknown => {
      try {
        return resolve({ [key]: [item] })[key];
      } catch (error) {
        if (isStrict) throw error;
        Logger.Warn(`${clothOn(node.name)}: a ${kind} is left out. ${(error as Error).message}`);
        return [];
      }
    }) as SceneValues[Key];
  return {
    ...resolve(Object.fromEntries(Object.entries(values).filter(([name]) => !(name in taken)))),
    colliders: present("colliders", colliders, "collider"),
    windZones: present("windZones", windZones, "wind zone"),
  };
}

/** What holds up a cloth whose properties do not say: the body, if it is worn and something hangs loose, or else its top. */
function defaultHold(node: Node): JsonObject {
  const meshes = findPrimitives(node as Mesh);
  const root = lineage(node).at(-1)!;
  const joints = subtree(root).flatMap((each) => skeletonOf(each)?.bones.map((bone) => bone.getTransformNode()) ?? []);
  if (!meshes[0].skeleton && !lineage(node).some((above) => joints.includes(above as Mesh))) return { pin: "top" };
  try {
    readLooseParts(meshes, root);
    return { pin: "auto", character: true };
  } catch {
    return { pin: "top", character: true };
  }
}

export function revive(node: Node, undo: Undo): void {
  about(clothOn(node.name), () => {
    const settings = gatherSettings(node.metadata);
    if (!settings) return;
    const { scene = {}, cloths } = readCarried(settings);
    if (needsPins(node.metadata, cloths[0])) cloths[0] = { ...defaultHold(node), ...cloths[0] };
    const original = originalOf(node);
    const resolved = { snapshot: resolveCloth(cloths[0], original), shared: resolveShared(scene, original) };
    const { snapshot, shared } = original === node ? resolved : routeOptions(resolved, original)(node);
    applyScene(ClothSystem.of(node.getScene()), shared, undo);
    applyCloth(node, snapshot, undo);
  });
}

/** Makes the bone cloth that a node carries, if any. */
export function reviveBones(carrier: Node, undo: Undo): void {
  const metadata: unknown = carrier.metadata;
  if (!carriedBones(metadata)) return;
  const nodes = NodeFinder.around(carrier);
  const { shared, entries } = about(boneClothOn(carrier.name), () => {
    const { scene = {}, boneCloths = [] } = readSettings(carriedBones(metadata));
    const nodeFor = ({ node = { name: "__root__", root: true } }: JsonObject): Node =>
      nodes.find(node as NodeReference, "node");
    return {
      shared: resolveShared(scene, carrier),
      entries: boneCloths.map((saved) => ({ saved, node: nodeFor(saved) })),
    };
  });
  applyScene(ClothSystem.of(carrier.getScene()), shared, undo);
  for (const { node, saved } of entries) applyBoneCloth(node, saved, undo);
  carrier.metadata = withBones(metadata, undefined);
  undo.push(() => (carrier.metadata = metadata));
}
