// Adds physics bodies and meshes as obstacles, and `pushBodies`, to "babylon-cloth/realtime".
import { PHYSICS } from "../babylon/feature-sets.js";
import { features } from "../babylon/features.js";

Object.assign(features, PHYSICS);
