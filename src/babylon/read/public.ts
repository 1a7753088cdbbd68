export type { ClothPart } from "../options/mesh.js";
