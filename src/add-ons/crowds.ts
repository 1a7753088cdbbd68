// Adds the coarse level of detail and `system.workers` to "babylon-cloth/realtime".
import { CROWDS } from "../babylon/feature-sets.js";
import { features } from "../babylon/features.js";

Object.assign(features, CROWDS);
