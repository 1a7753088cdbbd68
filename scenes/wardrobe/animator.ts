// Poses a character from its clips at any moment, without Babylon's clock.
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";

export interface Clip {
  /** Of an animation group. */
  name: string;
  /** How fast the character travels, in m/s for a figure of 1.8 m. */
  speed: number;
}

/** Babylon's glTF loader makes this many a second. */
const KEYS_A_SECOND = 60;

/** Returns a function that blends a moment of a clip, by `weight`, over the first pose of `idle` or over the pose as loaded. */
export function createAnimator(scene: Scene, idle?: string) {
  const rest = scene.animationGroups
    .flatMap((group) => group.targetedAnimations)
    .filter(({ target, animation }) => target[animation.targetProperty]?.clone)
    .map(({ target, animation: { targetProperty: key } }) => ({ target, key, value: target[key].clone() }));

  function blend(name: string, seconds: number, weight: number, loops: boolean) {
    const group = scene.getAnimationGroupByName(name);
    if (!group)
      throw new Error(
        `There is no clip "${name}". Choose from ${scene.animationGroups.map((g) => g.name).join(", ")}.`,
      );
    const { from, to } = group;
    const played = KEYS_A_SECOND * seconds;
    const frame = from + (loops && to > from ? played % (to - from) : Math.min(played, to - from));
    for (const { target, animation } of group.targetedAnimations) {
      const key = animation.targetProperty;
      if (!target[key]?.clone) continue;
      const value = animation.evaluate(frame);
      target[key] =
        value.w === undefined ? Vector3.Lerp(target[key], value, weight) : Quaternion.Slerp(target[key], value, weight);
    }
  }

  return (clip: Clip, seconds: number, weight: number) => {
    for (const { target, key, value } of rest) target[key].copyFrom(value);
    if (idle) blend(idle, 0, 1, false);
    if (weight > 0) blend(clip.name, seconds, weight, clip.speed > 0 || /loop/i.test(clip.name));
    scene.incrementRenderId();
  };
}
