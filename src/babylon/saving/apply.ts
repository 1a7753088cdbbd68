// Puts live values into a scene. Each step notes how to take it back, so that a load that fails changes nothing.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue } from "../../checks.js";
import { ClothComponent } from "../full-component.js";
import { type ClothOptions, OPTION_NAMES } from "../options.js";
import type { ClothSystem } from "../system.js";
import { isNode } from "../read/transforms.js";
import { hidePaint, showBothSides } from "./appearance.js";
import { UNSAVED } from "./cloth-fields.js";
import { type ClothSnapshot, setCapsules } from "./snapshot.js";
import { clothOf } from "./references.js";
import type { SceneValues } from "./resolve.js";

export type Undo = (() => void)[];

export function allOrNothing<T>(work: (undo: Undo) => T): T {
  const undo: Undo = [];
  try {
    return work(undo);
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  }
}

/** Makes a node cloth, or replaces the options of the cloth that it has. */
export function applyCloth(node: Node, { twoSided, ...snapshot }: ClothSnapshot, undo: Undo): ClothComponent {
  const cloth = applyOptions(node, snapshot, undo);
  undo.push(...hidePaint(cloth), ...(twoSided ? showBothSides(cloth) : []));
  return cloth;
}

function applyOptions(node: Node, snapshot: ClothSnapshot, undo: Undo): ClothComponent {
  if (!("scaling" in node)) throw badValue("Its node", node.getClassName(), "a mesh");
  const options = { ...snapshot };
  delete options.capsules;
  undo.push(setCapsules(snapshot));
  const present = clothOf(node) as ClothComponent | undefined;
  if (present?._attachment) {
    const before = present._options;
    const names = OPTION_NAMES.filter((name) => options[name] !== before[name] && !UNSAVED.includes(name as never));
    const pick = (from: ClothOptions): ClothOptions => Object.fromEntries(names.map((name) => [name, from[name]]));
    present.configure(pick(options));
    undo.push(() => present.configure(pick(before)));
    return present;
  }
  const cloth = new ClothComponent(options);
  const metadata: unknown = node.metadata;
  present?.dispose();
  (node as TransformNode).addBehavior(cloth, true);
  undo.push(() => {
    cloth.dispose();
    node.metadata = metadata;
  });
  return cloth;
}

/** Equal for equal options, in whatever order they are given. */
function keyOf(options: object): string {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined && value !== null);
  return entries
    .map(([name, value]) => `${name} ${isNode(value) ? value.uniqueId : (value.asArray?.() ?? value)}`)
    .sort()
    .join();
}

/** Sets the system's properties, and adds the colliders and wind zones that it does not have yet. */
export function applyScene(
  system: ClothSystem,
  { colliders = [], windZones = [], ...values }: SceneValues,
  undo: Undo,
): void {
  for (const [name, value] of Object.entries(values)) {
    const before = system[name as "gusts"];
    // The game may hold the system's vectors.
    if (name === "wind" || name === "gravity") {
      const kept = system[name].clone();
      system[name].copyFrom(value as typeof kept);
      undo.push(() => system[name].copyFrom(kept));
    } else {
      Object.assign(system, { [name]: value });
      undo.push(() => Object.assign(system, { [name]: before }));
    }
  }
  const known = new Set(system._loop.obstacles.colliders.map(({ options }) => keyOf(options)));
  for (const { enabled = true, ...options } of colliders) {
    if (known.has(keyOf(options))) continue;
    const collider = Object.assign(system.addCollider(options), { enabled });
    undo.push(() => collider.dispose());
  }
  const knownZones = new Set(system._loop.winds?.zones.map(({ options }) => keyOf(options)));
  for (const { enabled = true, ...options } of windZones) {
    if (knownZones.has(keyOf(options))) continue;
    const zone = Object.assign(system.addWindZone(options), { enabled });
    undo.push(() => zone.dispose());
  }
}
