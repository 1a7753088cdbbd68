// Adds `character`, `maxDistance` and `backstop` to "babylon-cloth/realtime".
import { CHARACTERS } from "../babylon/feature-sets.js";
import { features } from "../babylon/features.js";

Object.assign(features, CHARACTERS);
