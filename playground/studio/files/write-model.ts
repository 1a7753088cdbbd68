// A download is the user's own file, with the settings in its nodes' extras and with what the studio has added.
import type { Node } from "@babylonjs/core/node.js";
import { withBones, withSettings } from "../../../src/babylon/saving/extras.js";
import { carrierOf, saveCarried, saveCarriedBones } from "../../../src/babylon/saving/save.js";
import type { JsonObject } from "../../../src/babylon/saving/values.js";
import { versioned } from "../../../src/babylon/saving/version.js";
import type { ClothSystem } from "../../../src/index.js";
import { meshesOf } from "../tools/picking.js";
import { append } from "./append.js";
import { type Glb, writeGlb } from "./glb.js";
import type { Model } from "./model.js";
import { type Choices, chosenScene } from "./shipped.js";

const chosen = (settings: JsonObject | undefined, choices: Choices): JsonObject | undefined =>
  settings && versioned({ ...settings, scene: chosenScene(settings.scene as JsonObject, choices)! });

/** Puts settings in place of any that a node, a mesh or a scene has. */
export function carry(holder: { extras?: unknown }, settings?: JsonObject, choices: Choices = {}): void {
  if (!settings && !holder.extras) return;
  holder.extras = withSettings({ gltf: { extras: holder.extras } }, chosen(settings, choices)).gltf.extras;
}

/** The same for bone cloth. */
export function carryBones(holder: { extras?: unknown }, settings?: JsonObject, choices: Choices = {}): void {
  if (!settings && !holder.extras) return;
  holder.extras = withBones({ gltf: { extras: holder.extras } }, chosen(settings, choices)).gltf.extras;
}

function showBothSides(json: Glb["json"], index: number): void {
  const { mesh, children = [] } = json.nodes![index];
  // The loader may have joined the meshes below a node into one.
  if (mesh === undefined)
    for (const child of children) if (json.nodes![child].mesh !== undefined) showBothSides(json, child);
  for (const primitive of json.meshes![mesh!]?.primitives ?? []) {
    primitive.material ??= (json.materials ??= []).push({}) - 1;
    json.materials![primitive.material].doubleSided = true;
  }
}

/** Undefined if the file cannot hold the settings. */
export function writeModel(model: Model, system: ClothSystem, choices: Choices): Uint8Array<ArrayBuffer> | undefined {
  if (!model.glb) return undefined;
  const json = structuredClone(model.glb.json);
  const { garments, clips } = model.additions;
  const first = json.nodes!.length;
  const binary = append({ json, binary: model.glb.binary }, garments, choices.clips ? clips : []);
  const indexOf = (node: Node | null): number => {
    const added = garments.findIndex((garment) => model.meshOf(garment) === node);
    return added < 0 ? model.indexOf(node) : first + added;
  };
  for (const holder of [...json.nodes!, ...json.meshes!, ...(json.scenes ?? [])]) carry(holder);
  for (const cloth of system.cloths) {
    const index = indexOf(cloth.attachedNode);
    // Settings may have named one primitive, which glTF has no node for.
    if (index < 0) return undefined;
    carry(json.nodes![index], saveCarried(cloth), choices);
    for (const mesh of meshesOf(cloth)) showBothSides(json, indexOf(indexOf(mesh) < 0 ? mesh.parent : mesh));
  }
  for (const node of json.nodes!) carryBones(node);
  // An empty list says that an avatar's springs were removed.
  if (json.extensionsUsed?.some((name) => name.startsWith("VRM"))) carryBones(json.nodes![0], { boneCloths: [] });
  for (const carrier of new Set(system.boneCloths.map(carrierOf))) {
    const carried = system.boneCloths.filter((cloth) => carrierOf(cloth) === carrier);
    carryBones(json.nodes![indexOf(carrier)], saveCarriedBones(carried, carrier), choices);
  }
  return writeGlb({ json, binary });
}
