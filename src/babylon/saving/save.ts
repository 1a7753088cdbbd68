import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { dressWaitingRigs } from "../bones/cloning.js";
import type { BoneClothComponent } from "../bones/component.js";
import { withoutDisposed } from "../bones/options.js";
import type { ClothComponent } from "../component.js";
import { ClothSystem } from "../system.js";
import { BONE_FIELDS } from "./bone-fields.js";
import { CLOTH_FIELDS, UNSAVED } from "./cloth-fields.js";
import { dressWaitingClones } from "./cloning.js";
import { type Saver, record } from "./field.js";
import { type SavedCloth, about, boneClothOn, clothOn } from "./format.js";
import { snapshotOf } from "./snapshot.js";
import { describeMesh } from "./painted-mesh.js";
import { describePrimitive } from "./primitives.js";
import { NodeFinder, handednessOf, lineage, sceneOf } from "./references.js";
import { SCENE_FIELDS, SYSTEM_DEFAULTS, SYSTEM_FIELDS } from "./scene-fields.js";
import { type JsonObject, isSame } from "./values.js";
import { versioned } from "./version.js";

const warned = new WeakSet<object>();

function warnOfCode(component: ClothComponent | BoneClothComponent, subject: string): void {
  const unsaved = UNSAVED.find((name) => component._options[name]);
  if (!unsaved || warned.has(component)) return;
  warned.add(component);
  Logger.Warn(`${subject}: ${unsaved} is code, and is not saved. Set it again after loading.`);
}

function saveOptions(component: ClothComponent, asGltf = false): JsonObject {
  const attachment = component._attachment!;
  const { node, binding } = attachment;
  const scene = node.getScene();
  warnOfCode(component, clothOn(node.name));
  const description: JsonObject = {};
  const saver: Saver = {
    scene,
    node,
    nodes: NodeFinder.around(node),
    mirroring: asGltf && handednessOf(scene, node) === "left",
    oriented: () => (description.handedness ??= handednessOf(scene, node)),
    painted() {
      saver.oriented();
      description.mesh ??= describeMesh(binding.vertexPositions);
      return attachment;
    },
  };
  const save = (): unknown => record(CLOTH_FIELDS, [], "").save(snapshotOf(component._options) as never, saver, "");
  return { ...(about(clothOn(node.name), save) as JsonObject), ...description };
}

/** `nodes` is where its own node will be looked for. */
function saveBoneCloth(component: BoneClothComponent, nodes: NodeFinder): JsonObject {
  const { node, character, rig } = component._attachment!;
  const scene = node.getScene();
  warnOfCode(component, boneClothOn(node.name));
  const options = withoutDisposed(component._options);
  const snapshot = snapshotOf({ ...options, character: character?.root });
  // Capsules need their character named, even if it is the default.
  if (!snapshot.capsules) snapshot.character = options.character;
  const description: JsonObject = {};
  const saver: Omit<Saver, "painted"> = {
    scene,
    node,
    nodes: NodeFinder.around(node),
    oriented: () => (description.handedness ??= handednessOf(scene, rig.joints[0])),
  };
  const saved = record(BONE_FIELDS, [], "").save(snapshot as never, saver as Saver, "") as JsonObject;
  return { node: nodes.referTo(node), ...saved, ...description };
}

function saveScene(system: ClothSystem, nodes: NodeFinder): JsonObject {
  const { scene, obstacles, winds } = system._loop;
  const values = {
    ...Object.fromEntries(Object.keys(SYSTEM_FIELDS).map((name) => [name, system[name as "wind"]])),
    colliders: obstacles.colliders.length > 0 ? obstacles.colliders : undefined,
    windZones: winds?.zones.length ? winds.zones : undefined,
    handedness: handednessOf(scene),
  };
  const saver = { scene, nodes, oriented() {} } as Saver;
  return record(SCENE_FIELDS).save(values as never, saver, "scene") as JsonObject;
}

/** The scene's settings that are not at their defaults. */
export function saveChangedScene(system: ClothSystem, nodes = NodeFinder.inside(system.scene)): JsonObject {
  const { handedness, ...values } = saveScene(system, nodes);
  const changed = Object.entries(values).filter(([name, value]) => !isSame(value, SYSTEM_DEFAULTS[name]));
  return changed.length > 0 ? { ...Object.fromEntries(changed), handedness } : {};
}

/** A cloth's settings as its node carries them. */
export function saveCarried(component: ClothComponent, asGltf = false): JsonObject {
  const { node } = component._attachment!;
  const scene = saveChangedScene(ClothSystem.of(node.getScene()), NodeFinder.around(node));
  return versioned({ ...saveOptions(component, asGltf), ...(scene.handedness && { scene }) });
}

/** The node that carries a bone cloth's settings: its first joint, since exporters drop a model's root. A bone cannot. */
export function carrierOf({ _attachment }: BoneClothComponent): Node {
  const { node, rig } = _attachment!;
  return "getSkeleton" in rig.joints[0] ? node : rig.joints[0];
}

/** The settings of the bone cloths that a node carries. */
export function saveCarriedBones(components: readonly BoneClothComponent[], carrier: Node): JsonObject {
  const nodes = NodeFinder.around(carrier);
  const scene = saveChangedScene(ClothSystem.of(carrier.getScene()), nodes);
  const boneCloths = components.map((component) => saveBoneCloth(component, nodes));
  return versioned({ boneCloths, ...(scene.handedness && { scene }) });
}

/**
 * The settings of all cloth and bone cloth at or below a node, as plain data. Given a scene, it also saves the wind, the gravity and
 * the added colliders and wind zones.
 */
export function saveCloth(target: Scene | Node): SavedCloth {
  const scene = sceneOf(target);
  const system = ClothSystem.of(scene);
  const nodes = NodeFinder.inside(target);
  dressWaitingClones(scene);
  dressWaitingRigs(scene);
  const isInside = ({ attachedNode }: { attachedNode: Node | null }): boolean =>
    target === scene || lineage(attachedNode!).includes(target as Node);
  const boneCloths = system.boneCloths.filter(isInside).map((component) => saveBoneCloth(component, nodes));
  const cloths = system.cloths.filter(isInside).map((component) => {
    const node = component.attachedNode!;
    const primitive = describePrimitive(node);
    const look = primitive && { primitive, handedness: handednessOf(scene, node) };
    return { node: nodes.referTo(node), ...saveOptions(component), ...look };
  });
  return versioned({
    ...(target === scene && { scene: saveScene(system, nodes) }),
    cloths,
    ...(boneCloths.length > 0 && { boneCloths }),
  });
}
