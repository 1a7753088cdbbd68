// New capsules, from a bone's bind pose.
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { BoneCapsule, ClothCharacter } from "../../../src/index.js";

const jointOf = (bone: Bone): Vector3 => Matrix.Invert(bone.getAbsoluteInverseBindMatrix()).getTranslation();

/** Adds a capsule from a bone to its first child, or a ball if it has none. `radius` is in the bone's units. */
export function addCapsuleOn(character: ClothCharacter, bone: Bone, radius: number): BoneCapsule {
  const to = Vector3.TransformCoordinates(jointOf(bone.children[0] ?? bone), bone.getAbsoluteInverseBindMatrix());
  return character.addCapsule({ bone, from: Vector3.Zero(), to, radius });
}

/** Puts a capsule's mirror image on the other side of the body, in place of the one capsule there. Returns its place in the list. */
export function mirrorCapsule(character: ClothCharacter, capsule: BoneCapsule): number {
  const bone = capsule.bone as Bone;
  if (!bone.getSkeleton)
    throw new Error(`"${bone.name}" is a rigid part, with no other side. Choose a capsule on a bone.`);
  const flip = Matrix.Scaling(-1, 1, 1);
  const image = Vector3.TransformCoordinates(jointOf(bone), flip);
  // Joints may coincide, as a hand's and its control's do. Their depth in the skeleton tells them apart.
  const depthOf = (each: Bone | null): number => (each ? 1 + depthOf(each.getParent()) : 0);
  const [other] = bone
    .getSkeleton()
    .bones.filter((each) => depthOf(each) === depthOf(bone))
    .sort((a, b) => Vector3.Distance(jointOf(a), image) - Vector3.Distance(jointOf(b), image));
  const across = Matrix.Invert(bone.getAbsoluteInverseBindMatrix())
    .multiply(flip)
    .multiply(other.getAbsoluteInverseBindMatrix());
  const carry = (point: Vector3): Vector3 => Vector3.TransformCoordinates(point, across);
  const there = character.capsules.filter((each) => each.bone.name === other.name);
  if (other !== bone && there.length === 1) character.removeCapsule(there[0]);
  character.addCapsule({ ...capsule, bone: other, from: carry(capsule.from), to: carry(capsule.to) });
  const saved = character.serialize()!;
  const { box } = saved[character.capsules.indexOf(capsule)];
  if (box) {
    const [from, to, width] = [0, 4, 8].map((at) => Vector3.FromArray(box, at));
    const parts = [carry(from), carry(to), Vector3.TransformNormal(width, across)];
    saved.at(-1)!.box = parts.flatMap((part, i) => [...part.asArray(), box[4 * i + 3]]);
    character.parse(saved);
  }
  return saved.length - 1;
}
