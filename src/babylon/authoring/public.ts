// What this folder adds to the public API.
export { type BoneCapsuleOptions, ClothCharacter } from "../character.js";
export {
  type CapeOptions,
  type FlagOptions,
  type SkirtOptions,
  createCape,
  createFlag,
  createSkirt,
} from "./garments.js";
export type { Inertia } from "../options/character.js";
export type { BoneCapsule } from "../../simulation/character/posed-capsule.js";
export type { PaintedValues, VertexValues } from "../read/vertex-values.js";
