// Other people's models, which are not part of the project, read from the folder in CLOTH_TEST_MODELS.
import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import type { Scene } from "@babylonjs/core/scene.js";
import "@babylonjs/loaders/glTF/index.js";
import "@babylonjs/loaders/OBJ/index.js";
import { readFileSync } from "node:fs";
import { dirname, extname, resolve } from "node:path";

export const MODELS = process.env.CLOTH_TEST_MODELS;
export const NO_MODELS = "set CLOTH_TEST_MODELS to the folder of test models";

/** Loads a model, such as "characters/CesiumMan.glb", with no materials and no clip playing. */
export function loadModel(scene: Scene, file: string) {
  if (!MODELS) throw new Error(`To load ${file}, ${NO_MODELS}.`);
  const path = resolve(MODELS, file);
  const extension = extname(path).toLowerCase();
  const bytes = readFileSync(path);
  let source = /glb|vrm/.test(extension) ? new Uint8Array(bytes) : `data:;base64,${bytes.toString("base64")}`;
  if (extension === ".gltf") {
    const json = JSON.parse(bytes.toString());
    for (const part of [...(json.buffers ?? []), ...(json.images ?? [])]) {
      if (!part.uri || part.uri.startsWith("data:")) continue;
      const data = readFileSync(resolve(dirname(path), decodeURIComponent(part.uri)));
      part.uri = `data:application/octet-stream;base64,${data.toString("base64")}`;
    }
    source = `data:${JSON.stringify(json)}`;
  }
  return ImportMeshAsync(source, scene, {
    pluginExtension: extension === ".vrma" ? ".glb" : extension,
    pluginOptions: { gltf: { skipMaterials: true, animationStartMode: 0 }, obj: { skipMaterials: true } },
  });
}
