import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { BoneClothComponent } from "../../src/index.js";
import { createScene } from "./scene.js";

export function addNode(parent, name, at) {
  const node = new TransformNode(name, parent.getScene());
  node.parent = parent;
  node.position.fromArray(at);
  node.rotationQuaternion = Quaternion.Identity();
  return node;
}

/** `bones` + 1 nodes, each `way` from the last. */
export function addChain(parent, bones = 4, way = [0, -0.1, 0], at = [0, 0, 0]) {
  const nodes = [addNode(parent, "link0", at)];
  for (let i = 1; i <= bones; i++) nodes.push(addNode(nodes.at(-1), `link${i}`, way));
  return nodes;
}

export const placeOf = (node) => node.computeWorldMatrix(true).getTranslation();
export const gap = (a, b) => Vector3.Distance(a, b);

export function addBoneCloth(root, options) {
  const cloth = new BoneClothComponent(options);
  root.addBehavior(cloth, true);
  return cloth;
}

/** One chain on a root that is 1 m up. Its last node marks its end. */
export function createChain(options = {}, { bones = 4, way = [0, -0.1, 0], ...sceneOptions } = {}) {
  const made = createScene(sceneOptions);
  const root = new TransformNode("root", made.scene);
  root.position.y = 1;
  const nodes = addChain(root, bones, way);
  const cloth = addBoneCloth(root, { roots: [nodes[0]], tipLength: 0, ...options });
  return { ...made, root, nodes, cloth, tip: () => placeOf(nodes.at(-1)).subtract(placeOf(nodes[0])) };
}
