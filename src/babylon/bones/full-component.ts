import { FORCES, PHYSICS } from "../feature-sets.js";
import { features } from "../features.js";
import { includeInExports } from "../saving/serializing.js";
import { BoneClothComponent as PlainComponent } from "./component.js";

// A bundler drops this file, and so the features, from a program that does not use the class.
Object.assign(features, FORCES, PHYSICS, { boneClothAttached: includeInExports });

/** Makes chains of bones swing: `root.addBehavior(new BoneClothComponent({ roots: [left, right], link: "open" }))`. */
export class BoneClothComponent extends PlainComponent {}
