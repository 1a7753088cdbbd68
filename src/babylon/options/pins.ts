import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue, checkChoice, checkKeys } from "../../checks.js";
import { isNode } from "../read/transforms.js";

/**
 * Chooses vertices: a side of the cloth, vertex indices, a test of each vertex's local position, or a painted weight
 * for each vertex, where 0.5 and above is chosen. `"auto"` finds what hangs loose, and holds it where the body does.
 */
export type PinRule =
  | "auto"
  | "top"
  | "bottom"
  | "left"
  | "right"
  | ArrayLike<number>
  | ((position: Vector3, index: number) => boolean)
  | { weights: ArrayLike<number> };

/** Pins that follow a node or a bone from where they are. Without `node` they follow the mesh's transform and skin. */
export interface PinGroup {
  /** Which vertices are pinned. */
  vertices: PinRule;
  /** The node or bone that they follow. Without one they follow the mesh. */
  node?: Node | null;
}

/** What holds a cloth up: one rule or group, a list of them, or `null` for nothing. */
export type PinOption = PinRule | PinGroup | readonly (PinRule | PinGroup)[] | null;

/** Pins that were added while running. */
export interface ClothPin {
  /** Takes the pins' centre to a world position, where it stays. They keep their layout. */
  moveTo(position: Vector3): void;
  /** Lets the vertices go. */
  release(): void;
}

const SIDES = ["top", "bottom", "left", "right", "auto"];

export function isList(value: unknown): value is ArrayLike<number> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function checkRule(rule: unknown, name = "pin"): void {
  if (typeof rule === "string") checkChoice("A pinned side", rule, SIDES);
  else if (typeof rule !== "function" && !isList(rule) && !isList((rule as { weights?: unknown } | null)?.weights)) {
    throw badValue(name, rule, "a side, vertex indices, a function, { weights } or { vertices, node }");
  }
}

export function isAutomatic(option: PinOption | undefined): boolean {
  return pinGroups(option).some(({ vertices }) => vertices === "auto");
}

/** The option in one form, checked. */
export function pinGroups(option: PinOption | undefined): PinGroup[] {
  if (option === undefined || option === null) return [];
  if (Array.isArray(option) && typeof option[0] !== "number") return option.flatMap(pinGroups);
  const group = (typeof option === "object" && "vertices" in option ? option : { vertices: option }) as PinGroup;
  checkKeys("pin", group, ["vertices", "node"]);
  checkRule(group.vertices);
  if (group.node && !isNode(group.node)) throw badValue("A pin's node", group.node, "a Babylon node or bone");
  return [group];
}
