// The last node of a chain has no child to point at, so it is given a tip.
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { sourceOf } from "../read/body-surface.js";
import { readAttribute, readSkin } from "../read/primitives.js";
import { worldMatrixOf } from "../read/transforms.js";
import { type RigNode, localMatrixOf, parentOf, rigNodeOf } from "./nodes.js";

/** VRM 0.x's tip, in the rig's units. It also serves a lone node with nothing to measure. */
const USUAL_LENGTH = 0.07;
/** A last bone whose vertices reach less than this share of the bone before it only marks the end. */
const SHORTEST_SHARE = 0.2;

/** The vertices that each node has at least half the weight of, in its own space. */
export function skinnedPoints(nodes: readonly RigNode[], meshes: readonly AbstractMesh[]): Map<RigNode, Vector3[]> {
  const points = new Map(nodes.map((node) => [node, [] as Vector3[]]));
  for (const mesh of meshes) {
    const bones = new Map(mesh.skeleton!.bones.map((bone) => [bone.getIndex(), bone]));
    const positions = sourceOf(mesh).geometry && readAttribute(sourceOf(mesh), "position");
    if (!positions) continue;
    const { start, index, weight } = readSkin(sourceOf(mesh));
    for (let v = 0; 3 * v < positions.length; v++) {
      for (let i = start[v]; i < start[v + 1]; i++) {
        const bone = weight[i] >= 0.5 && bones.get(index[i]);
        const own = bone && points.get(rigNodeOf(bone));
        if (own)
          own.push(
            Vector3.TransformCoordinates(Vector3.FromArray(positions, 3 * v), bone.getAbsoluteInverseBindMatrix()),
          );
      }
    }
  }
  return points;
}

/** The way from the nearest node above that is somewhere else, in the node's own space. */
function wayFromAbove(node: RigNode): Vector3 {
  let toAbove = Matrix.Identity();
  for (let at: RigNode | undefined = node; at && "scaling" in at; at = parentOf(at)) {
    toAbove = toAbove.multiply(localMatrixOf(at));
    const way = toAbove.getTranslation();
    if (way.lengthSquared() > 0) return Vector3.TransformNormal(way, toAbove.invert());
  }
  return new Vector3(0, -USUAL_LENGTH, 0);
}

/**
 * A last node's tip in its own space, or zero if it has none. It goes on as the bone before it went. `length` is in scene
 * units. `skin` is given for a skinned rig, and `isLone` says that the node is a whole chain.
 */
export function tipOf(
  node: RigNode,
  length: number | "auto" | "vrm",
  skin: Vector3[] | undefined,
  isLone: boolean,
): Vector3 {
  const before = wayFromAbove(node);
  const middle = isLone && skin?.reduce((sum, point) => sum.addInPlace(point), new Vector3());
  const direction = (middle && middle.lengthSquared() > 0 ? middle : before).normalizeToNew();
  if (length === "vrm") return direction.scale(USUAL_LENGTH);
  if (length !== "auto") {
    // A rig that is scaled to nothing, as it spawns, is taken to be at a scale of 1.
    return direction.scale(length / (Vector3.TransformNormal(direction, worldMatrixOf(node)).length() || 1));
  }
  if (!skin || (isLone && skin.length === 0)) return before;
  const reach = skin.reduce((most, point) => Math.max(most, point.dot(direction)), 0);
  return direction.scale(isLone || reach > SHORTEST_SHARE * before.length() ? reach : 0);
}
