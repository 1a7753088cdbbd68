// three-vrm's spring bones on the nodes of a glTF file, to compare ours with.
import { VRMSpringBoneLoaderPlugin, type VRMSpringBoneManager } from "@pixiv/three-vrm-springbone";
import { Group, Object3D } from "three";
import type { AvatarFile } from "./avatar-file.js";

export async function loadPeer(json: AvatarFile) {
  const root = new Group();
  const nodes = json.nodes.map(({ name = "", translation = [0, 0, 0], rotation = [0, 0, 0, 1], scale = [1, 1, 1] }) => {
    const node = Object.assign(new Object3D(), { name });
    node.position.fromArray(translation);
    node.quaternion.fromArray(rotation);
    node.scale.fromArray(scale);
    return node;
  });
  json.nodes.forEach(({ children = [] }, i) => children.forEach((child) => nodes[i].add(nodes[child])));
  root.add(...nodes.filter((node) => !node.parent));
  root.updateMatrixWorld();
  // It wants a version on each extended collider, which some files leave out.
  const withVersions = JSON.parse(JSON.stringify(json), (key, value) =>
    key === "VRMC_springBone_extended_collider" ? { specVersion: "1.0", ...value } : value,
  );
  const parser = { json: withVersions, getDependencies: async () => nodes };
  const gltf = { parser, scene: root, userData: {} as { vrmSpringBoneManager: VRMSpringBoneManager } };
  await new VRMSpringBoneLoaderPlugin(parser as never).afterRoot(gltf as never);
  return { root, nodes, manager: gltf.userData.vrmSpringBoneManager };
}
