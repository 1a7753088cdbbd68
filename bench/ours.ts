import { createBabylon } from "../scenes/babylon.js";
import { measure } from "../scenes/metrics.js";
import { scenes } from "../scenes/standard.js";

/** Our result on a named scene, through a Babylon mesh. */
export const runOurs = (name, options) => measure(createBabylon, scenes[name](), options);
