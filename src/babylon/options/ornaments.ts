import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { badValue, checkKeys, checkNumber } from "../../checks.js";
import { type PinRule, checkRule } from "./pins.js";

/** A rigid patch of the cloth, such as a buckle, a badge or a plate. */
export interface ClothOrnament {
  /** Chosen as pins are. Ornaments that share a vertex move as one. */
  vertices: PinRule;
  /** Rides on the patch. Place it on the mesh as modelled, or leave it at the origin to have it put at the patch's centre. */
  node?: TransformNode | null;
  /** In kg, on top of the cloth's own. Default 0. */
  mass?: number;
}

export interface OrnamentOptions {
  /** Rigid patches, each of which may carry a node. By default there are none. */
  ornaments?: readonly ClothOrnament[];
}

/** Every option is listed, even where its default is undefined. */
export const ORNAMENT_DEFAULTS: Readonly<OrnamentOptions> = { ornaments: [] };

export function checkOrnamentOptions({ ornaments = [] }: OrnamentOptions): void {
  if (!Array.isArray(ornaments)) throw badValue("ornaments", ornaments, "an array of { vertices, node?, mass? }");
  ornaments.forEach((ornament: ClothOrnament, i) => {
    const name = `ornaments[${i}]`;
    checkKeys(name, ornament, ["vertices", "node", "mass"]);
    const { vertices, node, mass = 0 } = ornament;
    checkRule(vertices, `${name}.vertices`);
    checkNumber(`${name}.mass`, mass, 0, 1e4, "kg");
    if (node && !node.setAbsolutePosition) throw badValue(`${name}.node`, node, "a Babylon mesh or transform node");
    if (node && ornaments.findIndex((other) => other.node === node) < i)
      throw new Error(`${name}.node is already on another ornament. Give each its own node.`);
  });
}
