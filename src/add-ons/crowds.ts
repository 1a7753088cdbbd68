// Adds the coarse level of detail, `system.workers` and `attachAsync` to "babylon-cloth/realtime".
import { CROWDS } from "../babylon/crowd-features.js";
import { features } from "../babylon/features.js";

Object.assign(features, CROWDS);
