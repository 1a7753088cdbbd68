// Runs in the browser: plays an outfit in two builds side by side, and draws both from the same cameras.
import { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3, Color4 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import "@babylonjs/loaders/glTF/index.js";
import type { Plugin } from "../../scenes/babylon.js";
import type { Clip } from "../../scenes/wardrobe/animator.js";
import { drawnSurface } from "../../scenes/wardrobe/measures.js";
import { OUTFITS, type Outfit } from "../../scenes/wardrobe/outfits.js";
import { dress, timeAt } from "../../scenes/wardrobe/trial.js";

export interface Sheet {
  outfit: string;
  /** One row for each time of each, in seconds since the clip began, ascending. */
  moments: { label: string; clip: Clip; times: number[] }[];
  /** Degrees round from the character's front. Each has a column for each build. */
  views: number[];
  /** One for each build. */
  labels: string[];
  /** Of one square picture, in pixels. */
  size: number;
}

/** A narrow lens, in radians, keeps near limbs from hiding the garment. */
const FIELD_OF_VIEW = 0.5;

function matt(scene: Scene, colour: string) {
  const material = new StandardMaterial(colour, scene);
  material.diffuseColor = Color3.FromHexString(colour);
  material.specularColor.setAll(0.05);
  material.specularPower = 12;
  material.backFaceCulling = false;
  material.twoSidedLighting = true;
  return material;
}

async function createSet(engine: Engine, outfit: Outfit, plugin: Plugin) {
  const scene = new Scene(engine);
  scene.clearColor = Color4.FromHexString("#cfdceaff");
  const camera = new ArcRotateCamera("camera", 0, 1.35, 1, Vector3.Zero(), scene);
  camera.fov = FIELD_OF_VIEW;
  camera.minZ = 0.2;
  camera.maxZ = 100;
  const sky = new HemisphericLight("sky", Vector3.Up(), scene);
  sky.diffuse.setAll(0.32);
  sky.groundColor.setAll(0.12);
  // Light that rakes across the cloth shows its folds, so both lamps go round with the camera.
  const [key, fill] = [new Vector3(0.85, -0.35, 0.4), new Vector3(-0.55, 0.3, 0.8)].map((direction) =>
    Object.assign(new DirectionalLight("lamp", direction, scene), { parent: camera }),
  );
  key.intensity = 0.72;
  fill.intensity = 0.36;
  CreateGround("floor", { width: 400, height: 400 }, scene).material = matt(scene, "#c4c4bc");

  const { meshes } = await ImportMeshAsync(`models/${outfit.file}`, scene, {
    pluginOptions: { gltf: { skipMaterials: true, animationStartMode: 0 } },
  });
  const dressed = dress(outfit, meshes[0], plugin);
  // Plain, contrasting colours show where the body comes through.
  const skin = matt(scene, "#ece2c8");
  for (const mesh of dressed.body) mesh.material = skin;
  dressed.garment.material = matt(scene, "#e2483c");
  // The bounds of a skinned mesh do not follow its pose.
  scene.skipFrustumClipping = true;
  return { ...dressed, camera };
}

/** A sphere round some points. */
function enclose(coordinates: number[]) {
  const points = Array.from({ length: coordinates.length / 3 }, (_, v) => Vector3.FromArray(coordinates, 3 * v));
  const centre = Vector3.Center(points.reduce(Vector3.Minimize), points.reduce(Vector3.Maximize));
  return { centre, radius: points.reduce((most, point) => Math.max(most, Vector3.Distance(point, centre)), 0) };
}

/** Returns a PNG as a data URL. */
export async function drawSheet(builds: Plugin[], { outfit, moments, views, labels, size }: Sheet) {
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const engine = new Engine(canvas, true, { preserveDrawingBuffer: true });
  const sets = await Promise.all(builds.map((plugin) => createSet(engine, OUTFITS[outfit], plugin)));
  const sheet = Object.assign(document.createElement("canvas"), {
    width: size * views.length * sets.length,
    height: size * moments.flatMap(({ times }) => times).length,
  });
  const context = Object.assign(sheet.getContext("2d")!, { font: "bold 15px sans-serif", strokeStyle: "#fff" });

  let top = 0;
  async function drawRow(caption: string) {
    const { centre, radius } = enclose(drawnSurface(sets.map(({ garment }) => garment)).points);
    let left = 0;
    for (const view of views) {
      for (const [i, { scene, camera }] of sets.entries()) {
        camera.setTarget(centre, false, true, true);
        camera.radius = (1.1 * radius) / Math.sin(FIELD_OF_VIEW / 2);
        camera.alpha = ((90 + view) * Math.PI) / 180;
        await scene.whenReadyAsync();
        scene.render();
        context.drawImage(canvas, left, top);
        context.strokeRect(left, top, size, size);
        context.fillText(labels[i], left + 6, top + 18);
        context.fillText(caption, left + 6, top + size - 8);
        left += size;
      }
    }
    top += size;
  }

  for (const { label, clip, times } of moments) {
    for (const set of sets) set.begin(clip);
    let frame = 0;
    for (const time of times) {
      while (timeAt(frame) < time - 1e-6) {
        frame++;
        for (const set of sets) {
          set.move(clip, frame);
          set.step();
        }
      }
      await drawRow(`${label}, ${time} s`);
    }
  }
  engine.dispose();
  return sheet.toDataURL();
}
