export * from "./realtime.js";
export { ClothComponent } from "./babylon/full-component.js";
export type { BakeOptions, BakeResult } from "./babylon/authoring/bake/bake.js";
export type { DrapeOptions, DrapeResult } from "./babylon/authoring/drape.js";
export * from "./babylon/saving/public.js";
