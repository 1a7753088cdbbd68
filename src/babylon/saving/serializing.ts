import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue } from "../../checks.js";
import type { BoneClothComponent } from "../bones/component.js";
import type { ClothComponent } from "../component.js";
import { ClothSystem } from "../system.js";
import { showAuthored } from "./authored.js";
import { withBones, withSettings } from "./extras.js";
import { sceneOf } from "./references.js";
import { carrierOf, saveCarried, saveCarriedBones } from "./save.js";
import { wrap } from "../wrap.js";

const included = new WeakMap<Scene, Set<ClothComponent | BoneClothComponent>>();
/** The cloths in all scenes. The serializer is wrapped only while there are some. */
let count = 0;
const unwraps: (() => void)[] = [];

/** Returns the undoing. */
function lendMetadata(node: Node, carrying: object): () => void {
  const metadata: unknown = node.metadata;
  node.metadata = carrying;
  return () => {
    if (node.metadata === carrying) node.metadata = metadata;
  };
}

/** Holds bones in their animated pose. Returns the undoing. */
function showPose({ _attachment }: BoneClothComponent): () => void {
  const attachment = _attachment!;
  const { busy } = attachment;
  attachment.giveBack();
  attachment.busy = true;
  return () => (attachment.busy = busy);
}

/** Gives each cloth's node its authored mesh, and its settings as extras. Returns the undoing. */
function prepare(scene: Scene | undefined, asGltf = false): () => void {
  const known = scene && included.get(scene);
  if (!known?.size) return () => {};
  const system = ClothSystem.of(scene!);
  const cloths = system.cloths.filter((component) => known.has(component));
  const { boneCloths } = system;
  const carriers = [...new Set(boneCloths.map(carrierOf))];
  const carriedBy = (carrier: Node): BoneClothComponent[] => boneCloths.filter((each) => carrierOf(each) === carrier);
  // All is saved before anything changes, since saving may throw.
  const settings = cloths.map((component) => saveCarried(component, asGltf));
  const boneSettings = carriers.map((carrier) => saveCarriedBones(carriedBy(carrier), carrier));
  const undos = [
    ...cloths.flatMap(({ _attachment }, i) => {
      const { node } = _attachment!;
      return [showAuthored(_attachment!), lendMetadata(node, withSettings(node.metadata, settings[i]))];
    }),
    ...boneCloths.map(showPose),
    ...carriers.map((carrier, i) => lendMetadata(carrier, withBones(carrier.metadata, boneSettings[i]))),
  ];
  return () => undos.reverse().forEach((undo) => undo());
}

/** Makes `SceneSerializer` and `exportWithCloth` write a cloth's settings and authored mesh. Returns the undoing. */
export function includeInExports(component: ClothComponent | BoneClothComponent): () => void {
  // Babylon calls a scene's components only after it has read the geometry, and not at all for single meshes.
  for (const method of count++ > 0 ? [] : (["Serialize", "SerializeAsync", "SerializeMesh"] as const)) {
    const unwrap = wrap(SceneSerializer, method, (proceed, [subject]) => {
      const [first] = [subject as Scene | Node | Node[]].flat();
      const restore = prepare(first && sceneOf(first));
      try {
        return proceed();
      } finally {
        restore();
      }
    });
    unwraps.push(unwrap);
  }
  const scene = component.attachedNode!.getScene();
  const cloths = included.get(scene) ?? new Set();
  included.set(scene, cloths.add(component));
  return () => {
    cloths.delete(component);
    if (--count === 0) for (const unwrap of unwraps.splice(0)) unwrap();
  };
}

/**
 * Runs an exporter with the scene's cloth as it was authored, and its settings in the nodes' extras. The cloth waits
 * meanwhile: `await exportWithCloth(scene, () => GLTF2Export.GLBAsync(scene, "level"))`.
 */
export async function exportWithCloth<Result>(scene: Scene, run: () => Result | Promise<Result>): Promise<Result> {
  if (typeof run !== "function") throw badValue("The export", run, "a function that starts it");
  const restore = prepare(sceneOf(scene), true);
  try {
    return await run();
  } finally {
    restore();
  }
}
