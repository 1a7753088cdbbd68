// From the user's files to a scene, by way of one GLB.
import type { AssetContainer } from "@babylonjs/core/assetContainer.js";
import type { ISceneLoaderAsyncResult } from "@babylonjs/core/Loading/sceneLoader.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { Gltf } from "../../../src/babylon/saving/gltf.js";
import { notify } from "../notices.js";
import { type Glb, embed, readGlb, writeGlb } from "./glb.js";

async function sibling(uri: string, files: readonly File[]): Promise<Blob> {
  if (uri.startsWith("data:")) return (await fetch(uri)).blob();
  const name = uri.split(/[/\\]/).at(-1)!;
  const spellings = (file: File): string[] => [file.name, encodeURIComponent(file.name), encodeURI(file.name)];
  const found = files.find((file) => spellings(file).some((each) => each.toLowerCase() === name.toLowerCase()));
  if (!found) throw new Error(`It needs "${name}". Drop the model together with its .bin and image files.`);
  return found;
}

/** `files` starts with the model, and goes on with its buffers and images. `parsed` is the loader's copy of the GLB. */
export async function readModel(
  files: readonly File[],
  scene: Scene,
): Promise<ISceneLoaderAsyncResult & { glb?: Glb; parsed: Gltf }> {
  const { ImportMeshAsync } = await import("./loaders.js");
  const [file] = files;
  let parsed: Gltf = {};
  if (/\.obj$/i.test(file.name)) {
    const text = await file.text();
    // The loader would give a mesh without a name a random one, which no saved settings could find again.
    const named = /^[og] +\S/m.test(text) ? text : `o mesh\n${text.replace(/^[og] *\r?$/gm, "")}`;
    const obj = { skipMaterials: true, computeNormals: !/^vn /m.test(text) };
    return { ...(await ImportMeshAsync(new File([named], "model.obj"), scene, { pluginOptions: { obj } })), parsed };
  }
  const glb = await embed(readGlb(await file.arrayBuffer()), (uri) => sibling(uri, files));
  const skipMaterials = glb.json.extensionsUsed?.includes("KHR_texture_basisu") ?? false;
  if (skipMaterials) notify("The studio cannot show KTX2 textures, so the model is plain. A download keeps them.");
  const onParsed = ({ json }: { json: Gltf }): unknown => (parsed = json);
  const gltf = { animationStartMode: 0, skipMaterials, createInstances: false, onParsed };
  const loaded = await ImportMeshAsync(writeGlb(glb), scene, { pluginExtension: ".glb", pluginOptions: { gltf } });
  return { ...loaded, glb, parsed };
}

/** Only a file's nodes and the clips that move them, outside the scene. */
export async function readClips(file: File, others: readonly File[], scene: Scene): Promise<AssetContainer> {
  const { LoadAssetContainerAsync } = await import("./loaders.js");
  const { json, binary } = readGlb(await file.arrayBuffer());
  const { asset, scene: shown, scenes, accessors, bufferViews, buffers, extensionsUsed } = json;
  const nodes = json.nodes?.map((node) => ({
    ...node,
    mesh: undefined,
    skin: undefined,
    camera: undefined,
    extras: undefined,
    extensions: undefined,
  }));
  const animations = json.animations?.map((clip) => ({
    ...clip,
    channels: clip.channels.filter(({ target }) => target.path !== "weights"),
  }));
  if (!animations?.length) throw new Error("It holds no clip. Export it again with its animation.");
  const bare = { asset, scene: shown, scenes, nodes, animations, accessors, bufferViews, buffers, extensionsUsed };
  const glb = await embed({ json: bare, binary }, (uri) => sibling(uri, others));
  return LoadAssetContainerAsync(writeGlb(glb), scene, {
    pluginExtension: ".glb",
    pluginOptions: { gltf: { animationStartMode: 0 } },
  });
}
