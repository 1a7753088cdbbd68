import { Quaternion } from "@babylonjs/core/Maths/math.vector.js";

export { enablePhysics } from "../../scenes/physics.js";

/** Scales, turns and moves a node. Returns its pose as the reference distances take it. */
export function pose(node, scaling = [1, 1, 1], [x, y, z] = [0.15, 0.7, 0.1], position = [0.02, 0, -0.01]) {
  node.scaling.fromArray(scaling);
  node.rotationQuaternion = Quaternion.FromEulerAngles(x, y, z);
  node.position.fromArray(position);
  node.computeWorldMatrix(true);
  return [...position, ...node.rotationQuaternion.asArray()];
}
