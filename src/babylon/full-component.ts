import { enableAllFeatures } from "../simulation/all-features.js";
import { bake } from "./authoring/bake/bake.js";
import { enableCharacters } from "./enable-characters.js";
import { ClothComponent as RealtimeComponent } from "./component.js";
import { drape } from "./authoring/drape.js";
import { extensions } from "./extensions.js";
import { enablePhysics } from "./read/obstacles/enable-physics.js";
import type { ClothOptions } from "./options.js";
import { OrnamentNodes } from "./write/ornament-nodes.js";
import { onAttached } from "./saving/hooks.js";

/** Makes a mesh cloth: `mesh.addBehavior(new ClothComponent({ pin: "top" }))`. */
export class ClothComponent extends RealtimeComponent {
  constructor(options?: ClothOptions) {
    // Done here and not on import, so that the package has no side effects.
    enableAllFeatures();
    enablePhysics();
    enableCharacters();
    extensions.OrnamentNodes = OrnamentNodes;
    extensions.drape = drape;
    extensions.bake = bake;
    extensions.attached = onAttached;
    super(options);
  }
}
