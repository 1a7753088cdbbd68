import { createBabylon } from "../scenes/babylon.js";
import { measure, percentile } from "../scenes/metrics.js";
import { type SceneName, scenes } from "../scenes/standard.js";
import type { ClothOptions } from "../src/index.js";

/** Our result on a named scene, through a Babylon mesh. */
export const runOurs = (name: SceneName, options: ClothOptions) => measure(createBabylon, scenes[name](), options);

/** Our time for a frame. A run is so short that one alone may be all warm-up, so this is the median of three. */
export const oursMs = (name: SceneName, options: ClothOptions) =>
  percentile(
    [0, 1, 2].map(() => runOurs(name, options).frameMs),
    0.5,
  );

/** Has V8 compile the real-time mode. */
export function warmUp() {
  for (let i = 0; i < 10; i++)
    for (const name of ["cape", "curtain32", "hang32"] as const) runOurs(name, { substeps: 4 });
}
