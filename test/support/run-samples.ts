// Runs each module that is named on the command line in a fresh scene, against the built package.
// What a sample declares with `declare const` is made here.
import { FreeCamera, Logger, NullEngine, Scene, Vector3 } from "@babylonjs/core";
import { ClothComponent, ClothSystem, createCape, createFlag, createSkirt } from "babylon-cloth";
import { pathToFileURL } from "node:url";
import { Figure } from "../../scenes/figure/figure.js";

Logger.LogLevels = Logger.ErrorLogLevel;
for (const file of process.argv.slice(2)) {
  const engine = new NullEngine();
  const scene = new Scene(engine);
  engine.getDeltaTime = () => 1000 / 60;
  const camera = new FreeCamera("camera", new Vector3(0, 1, -5), scene);
  const { root: character } = new Figure(scene);
  const sheet = (name) => createFlag(name, { width: 1, height: 1, columns: 16, rows: 16 }, scene);
  const cloth = new ClothComponent({ pin: "top" });
  sheet("curtain").addBehavior(cloth, true);
  const [cape, skirt] = [createCape("cape", { character }, scene), createSkirt("skirt", { character }, scene)];
  const system = ClothSystem.of(scene);
  Object.assign(globalThis, {
    scene,
    camera,
    system,
    cloth,
    character,
    cape,
    skirt,
    mesh: sheet("mesh"),
    flag: sheet("flag"),
  });
  try {
    await import(pathToFileURL(file).href);
    for (let frame = 0; frame < 5; frame++) scene.render();
    if (Logger.errorsCount > 0) throw new Error("It logged an error.");
  } catch (error) {
    console.error(`${file}: ${error.stack ?? error}`);
    Logger.ClearLogCache();
    process.exitCode = 1;
  }
  engine.dispose();
}
