import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Quaternion } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import "@babylonjs/core/Misc/dumpTools.js";
import type { Scene } from "@babylonjs/core/scene.js";
// Babylon encodes a texture made in code with this shader, and does not import it.
import "@babylonjs/core/Shaders/postprocess.vertex.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";
import { exportWithCloth } from "../../../src/index.js";
import type { Stage } from "../../../scenes/stage.js";
import type { JsonObject } from "../../../src/babylon/saving/values.js";
import { readGlb, writeGlb } from "./glb.js";
import type { Choices } from "./shipped.js";
import { carry, carryBones } from "./write-model.js";

/** glTF's joints are nodes, so the exporter drops bones that were made in code. This lends them nodes while `run` lasts. */
async function withJoints<T>(scene: Scene, run: () => Promise<T>): Promise<T> {
  const joints = new Map<Bone | null, TransformNode>();
  for (const { skeleton, parent } of scene.meshes) {
    for (const bone of skeleton?.bones.filter((each) => !each.getTransformNode()) ?? []) {
      const joint = new TransformNode(bone.name, scene);
      joint.parent = joints.get(bone.getParent()) ?? parent;
      bone.getRestMatrix().decompose(joint.scaling, (joint.rotationQuaternion = new Quaternion()), joint.position);
      joints.set(bone, joint);
      bone.linkTransformNode(joint);
    }
  }
  const tracks = scene.animationGroups.flatMap((group) => group.targetedAnimations);
  const targets = tracks.map(({ target }) => target as Bone);
  tracks.forEach((track, i) => (track.target = joints.get(targets[i]) ?? targets[i]));
  try {
    return await run();
  } finally {
    tracks.forEach((track, i) => (track.target = targets[i]));
    for (const [bone, joint] of joints) {
      bone!.linkTransformNode(null);
      joint.dispose(true);
    }
  }
}

/** All that is on a stage as a GLB file, without the stage's own floor, lights and camera, or any `others`. */
export async function exportStage(
  { scene, floor, camera }: Stage,
  choices: Choices = {},
  others: unknown[] = [],
): Promise<Blob> {
  const scenery = new Set<unknown>([floor, camera, ...scene.lights, ...others]);
  const options = { shouldExportNode: (node: unknown) => !scenery.has(node), exportWithoutWaitingForScene: true };
  const { files } = await exportWithCloth(scene, () =>
    withJoints(scene, () => GLTF2Export.GLBAsync(scene, "stage", options)),
  );
  const glb = readGlb(await (files["stage.glb"] as Blob).arrayBuffer());
  for (const node of glb.json.nodes ?? []) {
    const { cloth, boneCloth } = (node.extras ?? {}) as Record<string, JsonObject | undefined>;
    carry(node, cloth, choices);
    carryBones(node, boneCloth, choices);
  }
  return new Blob([writeGlb(glb)]);
}
