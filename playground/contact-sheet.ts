import { Engine } from "@babylonjs/core/Engines/engine.js";
import { type SceneDefinition, Stage } from "../scenes/stage.js";

interface Shots {
  /** Seconds, ascending: one column each. */
  times: number[];
  /** Degrees round from the scene's camera: one row each. */
  views: number[];
  width: number;
  height: number;
}

/** Runs a scene at 60 steps a second, and returns a PNG of the shots as a data URL. */
export async function contactSheet(
  definition: SceneDefinition,
  { times, views, width, height }: Shots,
): Promise<string> {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const sheet = Object.assign(document.createElement("canvas"), {
    width: width * times.length,
    height: height * views.length,
  });
  const engine = new Engine(canvas, true, { preserveDrawingBuffer: true });
  const stage = new Stage(engine);
  await definition.create(stage);
  for (const [column, time] of times.entries()) {
    while (stage.time < time - 1e-6) stage.advance(1 / 60);
    await stage.scene.whenReadyAsync(true);
    for (const [row, view] of views.entries()) {
      stage.camera.alpha += (view * Math.PI) / 180;
      stage.scene.render();
      stage.camera.alpha -= (view * Math.PI) / 180;
      sheet.getContext("2d")!.drawImage(canvas, column * width, row * height);
    }
  }
  engine.dispose();
  return sheet.toDataURL();
}
