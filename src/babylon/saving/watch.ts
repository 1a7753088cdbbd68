// Brings carried settings to life as their nodes enter a scene.
import { type ISceneLoaderPlugin, SceneLoader } from "@babylonjs/core/Loading/sceneLoader.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Observable } from "@babylonjs/core/Misc/observable.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { FrameLoop } from "../frame-loop.js";
import { allOrNothing } from "./apply.js";
import { hasGeometryLoaded } from "./authored.js";
import { isDressable, revive, reviveBones } from "./carried.js";
import { carriedBones, carriesCloth } from "./extras.js";
import { type Gltf, placeExtras, prepareGltf } from "./gltf.js";
import { wrap } from "../wrap.js";

const LOADS = ["importMesh", "load", "loadAssetContainer"].flatMap((name) => [name, `${name}Async`]);

/** Notices meshes that come to a scene from a loader, an asset container or cloning. */
class SceneWatch {
  loads = 0;
  private meshCount = 0;
  private lastMesh = -1;
  /** Whether a node carries settings but was not ready for them. */
  private unfinished = false;
  private readonly tried = new WeakSet<Node>();

  constructor(private readonly scene: Scene) {
    // Babylon announces new meshes from a timer, which would be a frame late. They are always added at the end.
    FrameLoop.of(scene).tasks.push(() => {
      const { meshes } = scene;
      const last = meshes.length > 0 ? meshes[meshes.length - 1].uniqueId : -1;
      if (this.unfinished || meshes.length !== this.meshCount || last !== this.lastMesh) this.scan();
      this.meshCount = meshes.length;
      this.lastMesh = last;
    });
  }

  scan(): void {
    this.unfinished = false;
    for (const nodes of [this.scene.transformNodes, this.scene.meshes]) {
      for (const node of nodes) if (node.metadata && !this.tried.has(node)) this.dress(node);
    }
  }

  private dress(node: Node): void {
    if (!carriesCloth(node.metadata) && !carriedBones(node.metadata)) return;
    // The glTF loader keeps a file's nodes disabled until all of it is there.
    if ((this.loads > 0 && !node.isEnabled()) || !hasGeometryLoaded(node)) {
      this.unfinished = true;
      return;
    }
    this.tried.add(node);
    try {
      allOrNothing((undo) => reviveBones(node, undo));
      if (isDressable(node)) allOrNothing((undo) => revive(node, undo));
    } catch (error) {
      Logger.Error((error as Error).message);
    }
  }
}

const watches = new WeakMap<Scene, SceneWatch>();
const watchedPlugins = new WeakSet<object>();

function watchLoad(proceed: () => unknown, parameters: unknown[], gltf: Gltf): unknown {
  const scene = parameters.find((parameter) => (parameter as Scene | null)?.rootNodes) as Scene;
  const watch = watches.get(scene) ?? new SceneWatch(scene);
  watches.set(scene, watch);
  const result = proceed();
  if (!(result instanceof Promise)) {
    watch.scan();
    return result;
  }
  watch.loads++;
  return result.finally(() => {
    watch.loads--;
    placeExtras(gltf);
    watch.scan();
  });
}

export function watchLoaders(): void {
  SceneLoader.OnPluginActivatedObservable.add((activated) => {
    if (watchedPlugins.has(activated)) return;
    watchedPlugins.add(activated);
    const plugin = activated as ISceneLoaderPlugin & { onParsedObservable?: Observable<{ json: Gltf }> };
    // Each glTF file has a plugin of its own.
    const gltf: Gltf = {};
    plugin.onParsedObservable?.add(({ json }) => prepareGltf(Object.assign(gltf, json)));
    for (const method of LOADS.filter((name) => name in plugin)) {
      wrap(plugin, method as "load", (proceed, parameters) => watchLoad(proceed, parameters, gltf));
    }
  });
}
