import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { badValue, checkKeys, checkNumber, missingFeature } from "../../checks.js";
import type { Inertia } from "../../simulation/frame.js";
import { isNode } from "../read/transforms.js";
import type { VertexValues, checkVertexValues } from "../read/vertex-values.js";

export interface CharacterOptions {
  /** A character's root node. Its bones become obstacles, and the cloth follows its motion. */
  character?: TransformNode | null;
  /**
   * The share of the carrier's motion that the cloth feels, uncapped, or shares and caps. By default a cloth feels
   * all of it, and one on a character is capped so that it stays calm.
   */
  inertia?: number | Inertia;
  /**
   * A sudden move of this many metres in 1/60 s, or a turn of 60°, is a teleport, which the cloth does not feel.
   * `Infinity` turns both off. Default 0.5.
   */
  teleportDistance?: number;
  /**
   * How far each vertex may stray from its skinned place, in metres. 0 pins it and `null` frees all. The default,
   * `"auto"`, grows with the distance from the pins on a character, and is no limit elsewhere.
   */
  maxDistance?: VertexValues | "auto" | null;
  /**
   * How far each vertex may sink towards the body from its skinned place, in metres. `null` is no limit. The default,
   * `"auto"`, keeps a garment with no body under it from caving in, and is no limit elsewhere.
   */
  backstop?: VertexValues | "auto" | null;
  /**
   * How firmly the cloth returns to its modelled shape, from 0 to 1: at 0.3 a skirt keeps its flare, and at 1 it follows
   * its skin. Above 0, folds also stay round. The default, `"auto"`, is a little on a character, and 0 elsewhere.
   */
  shapeStiffness?: VertexValues | "auto";
}

/** Every option is listed, even where its default is undefined. */
export const CHARACTER_DEFAULTS = {
  character: undefined,
  inertia: undefined,
  teleportDistance: 0.5,
  maxDistance: "auto",
  backstop: "auto",
  shapeStiffness: "auto",
} as const satisfies CharacterOptions;

const EXACT = { linear: 1, angular: 1, maxSpeed: Infinity, maxAcceleration: Infinity, maxTurnRate: Infinity };
const WORN = { linear: 1, angular: 1, maxSpeed: 3, maxAcceleration: 15, maxTurnRate: 6 };

/** The `inertia` option in full, checked. */
export function resolveInertia({ inertia, character }: CharacterOptions): Required<Inertia> {
  if (typeof inertia === "number") return { ...EXACT, linear: checkNumber("inertia", inertia, 0, 1), angular: inertia };
  const names = Object.keys(EXACT) as (keyof Inertia)[];
  const resolved = { ...(character ? WORN : EXACT) };
  if (inertia !== undefined) checkKeys("inertia", inertia, names);
  for (const name of names) {
    resolved[name] = checkNumber(`inertia.${name}`, inertia?.[name] ?? resolved[name], 0, EXACT[name]);
  }
  return resolved;
}

export function checkRoot(root: TransformNode): TransformNode {
  if (isNode(root) && "scaling" in root && !("getSkeleton" in root)) return root;
  throw badValue("character", root, "the node above the character's meshes, such as meshes[0] of a loaded glTF file");
}

export function checkCharacterOptions(options: CharacterOptions, checkValues?: typeof checkVertexValues): void {
  const { teleportDistance = 1 } = options;
  resolveInertia(options);
  checkNumber("teleportDistance", teleportDistance, 0.001, Infinity, "metres");
  for (const name of ["character", "maxDistance", "backstop", "shapeStiffness"] as const) {
    const value = options[name] ?? undefined;
    if (value === CHARACTER_DEFAULTS[name] || value === undefined) continue;
    if (!checkValues) throw missingFeature(name, "characters");
    if (name === "character") checkRoot(value as TransformNode);
    else checkValues(name, value as VertexValues);
  }
}
