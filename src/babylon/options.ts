import { checkKeys, missingFeature } from "../checks.js";
import { SETTING_NAMES, type SimulationOptions } from "../simulation/settings.js";
import { features } from "./features.js";
import { CHARACTER_DEFAULTS, type CharacterOptions, checkCharacterOptions } from "./options/character.js";
import { DETAIL_DEFAULTS, type DetailOptions, checkDetailOptions } from "./options/detail.js";
import { FORCE_DEFAULTS, type ForceOptions } from "./options/forces.js";
import { MESH_DEFAULTS, type MeshOptions, checkMeshOptions } from "./options/mesh.js";
import { OBSTACLE_DEFAULTS, type ObstacleOptions, checkObstacleOptions } from "./options/obstacles.js";
import { ORNAMENT_DEFAULTS, type OrnamentOptions, checkOrnamentOptions } from "./options/ornaments.js";
import { type PinOption, pinGroups } from "./options/pins.js";

/** All that can be set on a cloth. Each option is also a live property of `ClothComponent`. */
export interface ClothOptions
  extends
    SimulationOptions,
    MeshOptions,
    CharacterOptions,
    ForceOptions,
    ObstacleOptions,
    OrnamentOptions,
    DetailOptions {
  /** The vertices that hold the cloth up. By default there are none, and it falls. */
  pin?: PinOption;
}

/** The options that are not simulation settings, each with its default. */
export const SCENE_DEFAULTS: Readonly<ClothOptions> = {
  pin: undefined,
  ...MESH_DEFAULTS,
  ...CHARACTER_DEFAULTS,
  ...FORCE_DEFAULTS,
  ...OBSTACLE_DEFAULTS,
  ...ORNAMENT_DEFAULTS,
  ...DETAIL_DEFAULTS,
};

export const OPTION_NAMES = [...SETTING_NAMES, ...Object.keys(SCENE_DEFAULTS)] as (keyof ClothOptions)[];

/** The checks that need no mesh. Simulation settings are checked as they are resolved. */
export function checkOptions(options: ClothOptions): void {
  checkKeys("the cloth's options", options, OPTION_NAMES);
  pinGroups(options.pin);
  checkMeshOptions(options);
  checkCharacterOptions(options, features.checkVertexValues);
  if (features.ForceReader) features.ForceReader.check(options);
  else if (options.wind ?? options.gravity ?? options.reference)
    throw missingFeature("A cloth's own wind, gravity or reference", "forces");
  checkObstacleOptions(options);
  checkOrnamentOptions(options);
  checkDetailOptions(options);
}
