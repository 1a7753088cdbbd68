import { createBabylon } from "./babylon.js";
import { measure } from "./metrics.js";
import { scenes } from "./scenes.js";

/** Our result on a named scene, through a Babylon mesh. */
export const runOurs = (name, options) => measure(createBabylon, scenes[name](), options);
