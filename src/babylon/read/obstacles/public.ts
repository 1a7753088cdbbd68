// What this folder adds to the public API.
export type { ClothCollider, ClothColliderOptions } from "./scene-obstacles.js";
