import "@babylonjs/core/Misc/dumpTools.js";
// Babylon encodes a texture made in code with this shader, and does not import it.
import "@babylonjs/core/Shaders/postprocess.vertex.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";
import { exportWithCloth } from "../../../src/index.js";
import type { Stage } from "../../stage.js";

/** All that is on a stage as a GLB file, without the stage's own floor, lights and camera. */
export async function exportStage({ scene, floor, camera }: Stage): Promise<Blob> {
  const scenery = new Set<unknown>([floor, camera, ...scene.lights]);
  const options = { shouldExportNode: (node: unknown) => !scenery.has(node), exportWithoutWaitingForScene: true };
  const { files } = await exportWithCloth(scene, () => GLTF2Export.GLBAsync(scene, "stage", options));
  return files["stage.glb"] as Blob;
}
