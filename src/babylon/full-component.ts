import { enableAllFeatures } from "../simulation/all-features.js";
import { bake } from "./authoring/bake/bake.js";
import { drape } from "./authoring/drape.js";
import { ClothComponent as RealtimeComponent } from "./component.js";
import { CROWDS } from "./crowd-features.js";
import { CHARACTERS, FORCES, PHYSICS } from "./feature-sets.js";
import { features } from "./features.js";
import { onAttached } from "./saving/hooks.js";
import { trackMotion } from "./write/motion-vectors.js";
import { OrnamentNodes } from "./write/ornament-nodes.js";

// A bundler drops this file, and so the features, from a program that does not use the class.
enableAllFeatures();
Object.assign(features, CHARACTERS, CROWDS, FORCES, PHYSICS, {
  OrnamentNodes,
  trackMotion,
  drape,
  bake,
  attached: onAttached,
});

/** Makes a mesh cloth: `mesh.addBehavior(new ClothComponent({ pin: "top" }))`. */
export class ClothComponent extends RealtimeComponent {}
