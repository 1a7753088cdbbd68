// Adds a cloth's own `wind`, `gravity` and `reference`, `applyImpulse`, wind zones and blasts to "babylon-cloth/realtime".
import { FORCES } from "../babylon/feature-sets.js";
import { features } from "../babylon/features.js";

Object.assign(features, FORCES);
