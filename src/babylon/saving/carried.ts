// Makes cloth of nodes that carry settings.
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import { ClothSystem } from "../system.js";
import { type Undo, applyCloth, applyScene } from "./apply.js";
import { routeOptions } from "./counterparts.js";
import { carriesCloth, gatherSettings } from "./extras.js";
import { about, clothOn, readCarried } from "./format.js";
import { NodeFinder, clothOf, isStandIn } from "./references.js";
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

/** A model sets the wind and the like only if it brings the scene's first cloth, and the game has not set them. */
function resolveShared({ colliders = [], windZones = [], handedness, ...values }: JsonObject, node: Node): SceneValues {
  const system = ClothSystem.of(node.getScene());
  const taken = system.cloths.length > 0 ? values : saveChangedScene(system);
  const resolve = (part: JsonObject): SceneValues =>
    resolveScene({ ...part, handedness }, system.scene, NodeFinder.around(node));
  const present = <Key extends "colliders" | "windZones">(key: Key, items: unknown, kind: string): SceneValues[Key] =>
    (items as JsonObject[]).flatMap((item): unknown => {
      try {
        return resolve({ [key]: [item] })[key];
      } catch (error) {
        // Only part of the scene may have been exported.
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

export function revive(node: Node, undo: Undo): void {
  about(clothOn(node.name), () => {
    const settings = gatherSettings(node.metadata);
    if (!settings) return;
    const { scene = {}, cloths } = readCarried(settings);
    const original = originalOf(node);
    const resolved = { snapshot: resolveCloth(cloths[0], original), shared: resolveShared(scene, original) };
    const { snapshot, shared } = original === node ? resolved : routeOptions(resolved, original)(node);
    applyScene(ClothSystem.of(node.getScene()), shared, undo);
    applyCloth(node, snapshot, undo);
  });
}
