// The scenes that are profiled, in Node and in Chromium alike.
import { Crowd } from "../scenes/figure/crowd.js";
import { createBabylon, createHost } from "../scenes/babylon.js";
import { FRAME_TIME, scenes } from "../scenes/standard.js";

function crowd(engine) {
  const host = createHost(engine);
  const runners = new Crowd(host.scene, 20);
  let time = 0;
  return {
    step(seconds) {
      runners.move((time += seconds));
      host.system.step(seconds);
    },
    dispose: () => host.engine.dispose(),
  };
}

export const PROFILED = {
  ...Object.fromEntries(
    ["curtain32", "hang64", "cape", "drape"].map((name) => [
      name,
      (engine) => createBabylon(scenes[name](), {}, engine),
    ]),
  ),
  "20 skinned runners": crowd,
};

/** Plays a scene again and again, with default settings, for about `milliseconds`. Returns the number of frames. */
export function play(name, milliseconds, createEngine = () => undefined) {
  let frames = 0;
  for (let spent = 0; spent < milliseconds;) {
    const { step, dispose } = PROFILED[name](createEngine());
    const start = performance.now();
    for (let i = 0; i < 180; i++, frames++) step(FRAME_TIME);
    spent += performance.now() - start;
    dispose();
  }
  return frames;
}
