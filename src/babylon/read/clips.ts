import type { Animation } from "@babylonjs/core/Animations/animation.js";
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Node } from "@babylonjs/core/node.js";

/** Exporters leave about this much noise in the keys of a bone that stands still. */
const NOISE = 1e-3;

function numbersOf(value: unknown): ArrayLike<number> {
  return (value as { asArray?(): ArrayLike<number> }).asArray?.() ?? [Number(value)];
}

/**
 * Whether a clip moves each of these joints. Many exporters give every bone keys, so a joint counts only if its keys
 * differ, within a clip or between clips.
 */
export function findAnimated(bones: readonly Bone[]): boolean[] {
  const tracks = new Map<Node, Animation[]>();
  for (const bone of bones) {
    const node = bone.getTransformNode();
    const own = [...bone.animations, ...(node?.animations ?? [])];
    tracks.set(bone, own).set(node ?? bone, own);
  }
  for (const group of bones[0]?.getScene().animationGroups ?? [])
    for (const { target, animation } of group.targetedAnimations) tracks.get(target as Node)?.push(animation);
  return bones.map((bone) => {
    const firsts = new Map<string, ArrayLike<number>>();
    return tracks.get(bone)!.some((animation) =>
      animation.getKeys()?.some(({ value }) => {
        const numbers = numbersOf(value);
        const first = firsts.get(animation.targetProperty) ?? numbers;
        firsts.set(animation.targetProperty, first);
        for (let i = 0; i < numbers.length; i++)
          if (Math.abs(numbers[i] - first[i]) > NOISE * Math.max(1, Math.abs(first[i]))) return true;
        return false;
      }),
    );
  });
}
