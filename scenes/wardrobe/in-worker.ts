import { FrameLoop } from "../../src/babylon/frame-loop.js";
import { FRAME_TIME } from "../grid.js";
import type { Dressed } from "./trial.js";

/** A trial's step as a rendered frame takes it, so that workers are used. `tick` lets them answer before the next. */
export function stepInWorker({ scene, cloth }: Dressed, tick: () => void) {
  const loop = FrameLoop.of(scene);
  return () => {
    loop.advance(FRAME_TIME, true);
    loop.write();
    tick();
    if (cloth.error) throw cloth.error;
  };
}
