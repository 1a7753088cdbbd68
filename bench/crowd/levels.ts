// Runs in the browser: draws a sprinter from close by while its garment is told that it is far away, and then near again.
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import "@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3, Color4 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import type { Plugin } from "../../scenes/babylon.js";
import { loadMannequins } from "./mannequins.js";

const SIZE = 220;
/** Each row: its label, and the share of the screen's height that the garment is told that it fills. */
const ROWS = [
  ["Full", 1],
  ["To coarse", 0.1],
  ["Coarse, far", 0.04],
  ["To skinned", 0.01],
  ["To coarse", 0.04],
  ["To full", 1],
] as const;
/** The frames of a row that are shown. The level changes after the first. */
const SHOWN = [0, 1, 2, 3, 4, 12, 24, 50];

/** Returns a PNG as a data URL. */
export async function drawLevels(plugin: Plugin, garment: "createCape" | "createSkirt", workers: number) {
  const canvas = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE });
  const engine = new Engine(canvas, true, { preserveDrawingBuffer: true });
  engine.getDeltaTime = () => 1000 / 60;
  const scene = new Scene(engine);
  scene.clearColor = Color4.FromHexString("#cfdceaff");
  const { camera, runners, move } = await loadMannequins(scene, 1, plugin);
  const [{ root }] = runners;
  const matt = (colour: string) =>
    Object.assign(new StandardMaterial(colour, scene), {
      diffuseColor: Color3.FromHexString(colour),
      specularColor: Color3.Black(),
      backFaceCulling: false,
      twoSidedLighting: true,
    });
  for (const part of root.getChildMeshes()) part.material = matt("#ece2c8");
  const mesh = Object.assign(plugin[garment]("garment", { character: root }, scene), { material: matt("#e2483c") });
  const cloth = new plugin.ClothComponent({ pin: "top", character: root });
  mesh.addBehavior(cloth, true);
  Object.assign(CreateGround("floor", { width: 400, height: 400 }), {
    material: matt("#c4c4bc"),
    receiveShadows: true,
  });
  new HemisphericLight("sky", Vector3.Up(), scene).intensity = 0.45;
  const sun = new DirectionalLight("sun", new Vector3(-0.3, -1, 0.6), scene);
  const shadows = new ShadowGenerator(256, sun).addShadowCaster(mesh);
  plugin.ClothSystem.of(scene).workers = workers;
  const { visibility } = cloth._attachment!.detail;
  visibility.look = () => {};

  const sheet = Object.assign(document.createElement("canvas"), {
    width: SIZE * SHOWN.length,
    height: SIZE * ROWS.length,
  });
  const context = Object.assign(sheet.getContext("2d")!, { font: "13px sans-serif" });
  const gl = canvas.getContext("webgl2")!;
  const { drawElements } = gl;
  let frame = 0;
  async function render(draws: boolean) {
    move(frame++, { from: 0, to: 0 });
    camera.position.copyFrom(root.position).addInPlaceFromFloats(2.1, 1.5, -1.9);
    camera.setTarget(root.position.add(new Vector3(0, 0.8, -0.3)));
    shadows.getLight().position = root.position.add(new Vector3(1, 4, -2));
    gl.drawElements = draws ? drawElements : () => {};
    scene.render();
    await new Promise((resolve) => setTimeout(resolve, 16));
  }
  await scene.whenReadyAsync();
  while (frame < 90) await render(false);
  for (const [row, [label, size]] of ROWS.entries()) {
    for (let i = 0; i <= SHOWN.at(-1)!; i++) {
      const column = SHOWN.indexOf(i);
      await render(column >= 0);
      visibility.size = size;
      if (column < 0) continue;
      context.drawImage(canvas, SIZE * column, SIZE * row);
      context.fillText(`${label}, frame ${i}: ${cloth.stats.particles}`, SIZE * column + 6, SIZE * row + 16);
    }
  }
  engine.dispose();
  return sheet.toDataURL();
}
