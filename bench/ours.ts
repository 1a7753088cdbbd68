import { createBabylon } from "../scenes/babylon.js";
import { measure } from "../scenes/metrics.js";
import { type SceneName, scenes } from "../scenes/standard.js";
import type { ClothOptions } from "../src/index.js";

/** Our result on a named scene, through a Babylon mesh. */
export const runOurs = (name: SceneName, options: ClothOptions) => measure(createBabylon, scenes[name](), options);
