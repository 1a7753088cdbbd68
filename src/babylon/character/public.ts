// What this folder adds to the public API.
export { type BoneCapsuleOptions, ClothCharacter } from "./character.js";
export {
  type CapeOptions,
  type FlagOptions,
  type SkirtOptions,
  createCape,
  createFlag,
  createSkirt,
} from "./garments.js";
export type { Inertia } from "./options.js";
export type { BoneCapsule } from "./posed-capsule.js";
export type { PaintedValues, VertexValues } from "./vertex-values.js";
