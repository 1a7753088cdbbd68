export type { ClothPart } from "./options.js";
