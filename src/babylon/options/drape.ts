import type { DrapeSettings } from "../../drape/options.js";

/** How to drape a cloth, and what becomes of it. */
export interface DrapeOptions extends DrapeSettings {
  /** Leaves the mesh in the draped shape as a static prop, and removes the component. Default false. */
  freeze?: boolean;
}
