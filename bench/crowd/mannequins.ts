// Runs in the browser: glTF mannequins in capes, who sprint round a wide bend with the camera behind them.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { type Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import "@babylonjs/loaders/glTF/index.js";
import type { Plugin } from "../../scenes/babylon.js";
import { MANNEQUIN } from "../../scenes/wardrobe/outfits.js";

/** In m/s, and in metres. */
const SPEED = 6;
const BEND = 200;
export const CAPE = { columns: 17, rows: 23 };

export interface Formation {
  /** The runners are spread evenly between these distances from the camera, in metres. */
  from: number;
  to: number;
  standing?: boolean;
}

export async function loadMannequins(scene: Scene, count: number, plugin: Plugin) {
  const container = await LoadAssetContainerAsync(`models/${MANNEQUIN}`, scene, {
    pluginOptions: { gltf: { skipMaterials: true, animationStartMode: 0 } },
  });
  const [idle, sprint] = ["Idle_Loop", "Sprint_Loop"].map((clipName) => {
    const { from, to, targetedAnimations } = container.animationGroups.find(({ name }) => name === clipName)!;
    const length = clipName === "Idle_Loop" ? 1 : Math.round(to - from);
    return targetedAnimations.map(({ target, animation }) => ({
      name: target.name as string,
      property: animation.targetProperty as "position",
      keys: Array.from({ length }, (_, frame) => animation.evaluate(from + frame).clone() as Vector3 & Quaternion),
    }));
  });
  container.animationGroups.length = 0;
  const camera = new FreeCamera("camera", Vector3.Zero(), scene);
  const runners = Array.from({ length: count }, (_, i) => {
    const root = new TransformNode(`runner ${i}`, scene);
    container.instantiateModelsToScene((name) => name, false, { doNotInstantiate: true }).rootNodes[0].parent = root;
    const nodes = new Map(root.getChildTransformNodes().map((node) => [node.name, node]));
    const values = [idle, sprint].map((tracks) => tracks.map(({ name, property }) => nodes.get(name)![property]));
    return { root, values, bearing: ((i * 0.618034 + 0.5) % 1) - 0.5 };
  });
  const first = plugin.createCape("cape", { character: runners[0].root, ...CAPE }, scene);
  const copyCapes = (): Mesh[] => runners.map(({ root }) => first.clone("cape", root));
  first.parent = null;
  scene.removeMesh(first);

  function move(frame: number, { from, to, standing }: Formation) {
    const tracks = standing ? idle : sprint;
    // They reach full speed in half a second.
    const time = standing ? 0 : frame / 60;
    const angle = (SPEED * (time < 0.5 ? time * time : time - 0.25)) / BEND;
    const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
    camera.position.set(BEND * (1 - cos), 1.6, BEND * sin);
    camera.rotation.set(0.05, angle, 0);
    runners.forEach(({ root, bearing, values }, i) => {
      const distance = from + ((to - from) * i) / Math.max(count - 1, 1);
      const [x, z] = [distance * Math.sin(bearing), distance * Math.cos(bearing)];
      root.position.set(camera.position.x + x * cos + z * sin, 0, camera.position.z + z * cos - x * sin);
      root.rotation.y = angle;
      for (let t = 0; t < tracks.length; t++)
        values[standing ? 0 : 1][t].copyFrom(tracks[t].keys[(frame + 7 * i) % tracks[t].keys.length]);
    });
  }

  return { camera, runners, copyCapes, move };
}
