// The scenes that are profiled, in Node and in Chromium alike.
import { Crowd } from "../scenes/figure/crowd.js";
import { createBabylon, createHost } from "../scenes/babylon.js";
import { FRAME_TIME } from "../scenes/grid.js";
import { scenes } from "../scenes/standard.js";
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";

function crowd(engine?: AbstractEngine) {
  const host = createHost({ engine });
  const runners = new Crowd(host.scene, 20);
  let time = 0;
  return {
    step(seconds: number) {
      runners.move((time += seconds));
      host.system.step(seconds);
    },
    dispose: () => host.engine.dispose(),
  };
}

export const PROFILED: Record<string, typeof crowd> = {
  ...Object.fromEntries(
    (["curtain32", "hang64", "cape", "drape"] as const).map((name) => [
      name,
      (engine?: AbstractEngine) => createBabylon(scenes[name](), {}, { engine }),
    ]),
  ),
  "20 skinned runners": crowd,
};

/** Plays a scene again and again, with default settings, for about `milliseconds`. Returns the number of frames. */
export function play(name: string, milliseconds: number, createEngine?: () => AbstractEngine) {
  let frames = 0;
  for (let spent = 0; spent < milliseconds;) {
    const { step, dispose } = PROFILED[name](createEngine?.());
    const start = performance.now();
    for (let i = 0; i < 180; i++, frames++) step(FRAME_TIME);
    spent += performance.now() - start;
    dispose();
  }
  return frames;
}
