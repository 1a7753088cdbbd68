// The wardrobe's characters, garments and clips.
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Plugin } from "../babylon.js";
import type { Clip } from "./animator.js";

export interface Outfit {
  /** In the folder of test models. */
  file: string;
  /** In scene units. */
  height: number;
  idle: string;
  /** One for each trial. The first is the walk. */
  clips: Clip[];
  garment(character: TransformNode, plugin: Plugin): Mesh;
  /** Props that a game would switch off. */
  hide?: RegExp;
  /** The limit of the `flare` measure. */
  maxFlare?: number;
}

export const MANNEQUIN = "characters/quaternius-ual/AnimationLibrary_Godot_Standard.gltf";

const clips = (speeds: Record<string, number>) => Object.entries(speeds).map(([name, speed]) => ({ name, speed }));

const mannequin = {
  file: MANNEQUIN,
  height: 1.83,
  idle: "Idle_Loop",
  clips: clips({
    Walk_Loop: 1.4,
    Jog_Fwd_Loop: 4,
    Sprint_Loop: 6,
    Crouch_Fwd_Loop: 1,
    Roll: 0,
    Sitting_Idle_Loop: 0,
    Sword_Attack: 0,
    Death01: 0,
  }),
};

export const OUTFITS: Record<string, Outfit> = {
  cape: {
    ...mannequin,
    maxFlare: 0.8,
    garment: (character, { createCape }) => createCape("cape", { character }, character.getScene()),
  },
  skirt: {
    ...mannequin,
    maxFlare: 0.72,
    garment: (character, { createSkirt }) => createSkirt("skirt", { character }, character.getScene()),
  },
  gown: {
    ...mannequin,
    maxFlare: 0.58,
    garment: (character, { createSkirt }) =>
      createSkirt("gown", { character, length: 1, rows: 26 }, character.getScene()),
  },
  knight: {
    file: "characters/kaykit-Knight.glb",
    height: 2.47,
    idle: "Idle",
    clips: clips({ Walking_A: 1.4, Running_A: 4, Jump_Full_Long: 0, "2H_Melee_Attack_Spin": 0, Dodge_Right: 0 }),
    hide: /Sword|Shield/,
    garment: (character) => character.getScene().getMeshByName("Knight_Cape") as Mesh,
  },
};

/** Some outfits' names, checked, or all for none. */
export function chooseOutfits(names: string[] = []) {
  const all = Object.keys(OUTFITS);
  const unknown = names.find((name) => !all.includes(name));
  if (unknown !== undefined) throw new Error(`There is no outfit "${unknown}". Choose from ${all.join(", ")}.`);
  return names.length > 0 ? names : all;
}

/** A clip at its trial's speed. Of those with no trial, walks travel and the rest play on the spot. */
export const clipOf = ({ clips }: Outfit, name: string): Clip =>
  clips.find((clip) => clip.name === name) ?? { name, speed: /Walk/.test(name) ? clips[0].speed : 0 };
