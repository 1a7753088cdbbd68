// Gives glTF and VRM files their spring bones as they load.
import {
  type ISceneLoaderPlugin,
  type ISceneLoaderPluginFactory,
  RegisterSceneLoaderPlugin,
  SceneLoader,
} from "@babylonjs/core/Loading/sceneLoader.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Observable } from "@babylonjs/core/Misc/observable.js";
import { BoneClothComponent } from "../bones/full-component.js";
import { wrap } from "../wrap.js";
import { type FileNodes, SpringReader } from "./springs.js";

interface Gltf {
  extensions?: { VRMC_springBone?: object; VRM?: object };
  extensionsRequired?: string[];
  /** The loader adds the last two. Above the file's own tops it puts a node for `__root__`. */
  nodes?: GltfNode[];
}

interface GltfNode {
  children?: number[];
  parent?: GltfNode;
  _babylonTransformNode?: TransformNode;
}

const LOADS = ["importMeshAsync", "loadAsync", "loadAssetContainerAsync"];
/** A message names this many faults, and counts the rest. */
const MOST_FAULTS = 5;
const watched = new WeakSet<object>();

function addSprings({ extensions, nodes = [] }: Gltf): void {
  const loaded = nodes.filter((node) => node._babylonTransformNode);
  if (!(extensions?.VRMC_springBone ?? extensions?.VRM) || loaded.length === 0) return;
  const file: FileNodes = {
    nodeAt: (index) => (Number.isInteger(index) ? nodes[index as number]?._babylonTransformNode : undefined),
    childrenAt: (index) => nodes[index].children ?? [],
  };
  let top = loaded[0];
  while (top.parent?._babylonTransformNode) top = top.parent;
  const root = top._babylonTransformNode!;
  const reader = new SpringReader(file, !root.getScene().useRightHandedSystem);
  reader.read(extensions);
  const { springs, springColliders, faults } = reader;
  try {
    if (springs.length > 0) root.addBehavior(new BoneClothComponent({ springs, springColliders }), true);
  } catch (error) {
    const { message } = ((error as Error).cause ?? error) as Error;
    faults.add(`the springs are left out. ${message.replace(/\.$/, "")}`);
  }
  if (faults.size === 0) return;
  const more = faults.size > MOST_FAULTS ? `; and ${faults.size - MOST_FAULTS} more` : "";
  Logger.Warn(`VRM spring bones: ${[...faults].slice(0, MOST_FAULTS).join("; ")}${more}. Correct the file.`);
}

/** A .vrm file is a .glb file, so it goes to whichever loader the game has for those. */
function registerExtension(): void {
  if (SceneLoader.IsPluginForExtensionAvailable(".vrm")) return;
  RegisterSceneLoaderPlugin({
    // The name under which a game passes options to it.
    name: "gltf",
    extensions: { ".vrm": { isBinary: true } },
    createPlugin(options) {
      if (!SceneLoader.IsPluginForExtensionAvailable(".glb"))
        throw new Error('A .vrm file needs Babylon\'s glTF loader. Add import "@babylonjs/loaders/glTF".');
      return (SceneLoader.GetPluginForExtension(".glb") as ISceneLoaderPluginFactory).createPlugin(options);
    },
  } satisfies ISceneLoaderPluginFactory);
}

export function watchForSprings(): void {
  registerExtension();
  SceneLoader.OnPluginActivatedObservable.add((activated) => {
    const plugin = activated as ISceneLoaderPlugin & { onParsedObservable?: Observable<{ json: Gltf }> };
    if (!plugin.onParsedObservable || watched.has(plugin)) return;
    watched.add(plugin);
    // Each glTF file has a plugin of its own.
    let gltf: Gltf = {};
    plugin.onParsedObservable.add(({ json }) => {
      gltf = json;
      // Babylon refuses a file that requires an extension that it lacks. An avatar is whole enough without VRM's.
      gltf.extensionsRequired &&= gltf.extensionsRequired.filter((name) => !/^VRM(C_|$)/.test(name));
    });
    for (const method of LOADS.filter((name) => name in plugin)) {
      wrap(plugin, method as "load", async (proceed: () => unknown) => {
        const result = await proceed();
        addSprings(gltf);
        return result;
      });
    }
  });
}
