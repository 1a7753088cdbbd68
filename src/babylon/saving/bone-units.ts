// A shape on a bone is saved in the bone's units, which change when an armature's scale is applied. So each is saved with
// a `span`: a length of the model, measured in those units.
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { InstancedMesh } from "@babylonjs/core/Meshes/instancedMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import { hasVertices, readAttribute } from "../read/primitives.js";
import type { FullField } from "./field.js";
import { lineage, skeletonOf, subtree } from "./references.js";
import type { Capsules } from "./snapshot.js";
import type { JsonObject } from "./values.js";

/** A span that has changed by less than this share was remodelled, not rescaled. */
const TOLERANCE = 0.1;
/** How far the furthest of a character's capsules may reach from its bone, in spans, if it is in the bone's units. */
const [LEAST_REACH, MOST_REACH] = [0.02, 10];
const LENGTHS = ["from", "to", "center", "point", "size", "radius", "toRadius", "box"];

/** One warning is enough for each load, which has a finder of its own. */
const warned = new WeakSet<object>();

function reach(meshes: readonly Node[], toBone: Matrix): number {
  const point = new Vector3();
  let farthest = 0;
  for (const mesh of (meshes as Mesh[]).filter(hasVertices)) {
    const positions =
      readAttribute(mesh.isAnInstance ? (mesh as Node as InstancedMesh).sourceMesh : mesh, "position") ?? [];
    for (let at = 0; at < positions.length; at += 3) {
      Vector3.TransformCoordinatesToRef(point.fromArray(positions as number[], at), toBone, point);
      farthest = Math.max(farthest, point.length());
    }
  }
  return farthest;
}

/** From a bone to the farthest joint in the bind pose, or to the farthest vertex if it is alone. 0 for any other node. */
function boneSpan(node: Node): number {
  const own = (node as Bone).getSkeleton?.();
  const nodes = subtree(own ? node.getScene() : lineage(node).at(-1)!);
  const bones = [...new Set([own, ...nodes.map(skeletonOf)])].flatMap((skeleton) => skeleton?.bones ?? []);
  const bone = bones.find((each) => each === node || each.getTransformNode() === node);
  if (!bone) return 0;
  const skeleton = bone.getSkeleton();
  const toBone = bone.getAbsoluteInverseBindMatrix();
  const gapTo = (other: Bone): number =>
    Matrix.Invert(other.getAbsoluteInverseBindMatrix()).multiply(toBone).getTranslation().length();
  const joints = skeleton.bones.filter((each) => each !== bone && each.getIndex() >= 0);
  const skinned = nodes.filter((each) => skeletonOf(each) === skeleton);
  return Math.max(0, ...joints.map(gapTo)) || reach(skinned, toBone);
}

/** Capsules that were saved with no span can only be judged by their size. */
export function checkUnits(capsules: Capsules): void {
  const reaches = capsules.map(
    ({ bone, from, to, radius }) => (Math.max(from.length(), to.length()) + radius) / boneSpan(bone),
  );
  const most = Math.max(0, ...reaches.filter(Number.isFinite));
  const cause =
    "than the model, as if the armature's scale has changed since they were saved. Remove them, and fit again.";
  if (most > MOST_REACH) throw new Error(`The capsules are far larger ${cause}`);
  if (most > 0 && most < LEAST_REACH) Logger.Warn(`Cloth: the capsules are far smaller ${cause}`);
}

/**
 * Adds `span` to a shape that the member `key` may put on a bone, and rescales it on loading. `fitsMesh` says that on a
 * mesh the shape stands for that mesh, and so is rescaled with it too.
 */
export function inBoneUnits(shape: FullField, key: string, fitsMesh = false): FullField {
  const spanOf = (node: Node | null | undefined): number =>
    node ? boneSpan(node) || (fitsMesh ? reach([node], Matrix.Identity()) : 0) : 0;
  return {
    read: shape.read,
    save(live: Record<string, Node>, saver, name) {
      const span = Number(spanOf(live[key]).toPrecision(5));
      return shape.save({ ...live, ...(span > 0 && { span }) } as never, saver, name);
    },
    load({ span: saved, ...parts }: JsonObject, loader, name) {
      const live = shape.load(parts as never, loader, name) as Record<string, unknown>;
      const node = live[key] as Node | undefined;
      const span = spanOf(node);
      if (!span) return live;
      const scale = saved ? span / (saved as number) : 1;
      if (!(Math.abs(Math.log(scale)) > TOLERANCE)) return live;
      if (!warned.has(loader.nodes)) {
        Logger.Warn(`Cloth: the model's scale has changed since it was saved. Shapes on its bones are scaled to suit.`);
      }
      warned.add(loader.nodes);
      const resize = (value: unknown): unknown =>
        typeof value === "number"
          ? scale * value
          : Array.isArray(value)
            ? value.map(resize)
            : (value as Vector3).scale(scale);
      for (const length of LENGTHS) if (length in live) live[length] = resize(live[length]);
      return live;
    },
  };
}
