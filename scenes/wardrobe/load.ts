import { type Plugin, createHost } from "../babylon.js";
import { loadModel } from "../models.js";
import type { Outfit } from "./outfits.js";
import { dress } from "./trial.js";

/** An outfit on its character, in a headless scene of its own. */
export async function loadOutfit(outfit: Outfit, plugin?: Plugin) {
  const host = createHost({ plugin });
  const { meshes } = await loadModel(host.scene, outfit.file);
  return { ...dress(outfit, meshes[0], host.plugin), dispose: () => host.engine.dispose() };
}
