// What this folder adds to the public API.
export { ClothViewer, type ClothViewerOptions } from "../debug/viewer.js";
export type { ClothSource, SavedCloth } from "./format.js";
export { loadCloth } from "./load.js";
export { saveCloth } from "./save.js";
export { exportWithCloth } from "./serializing.js";
