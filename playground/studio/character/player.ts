import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";

type Value = Vector3 | Quaternion | number;
type Target = Record<string, Value>;
/** The values of animated properties, by their target. */
type Pose = Map<Target, Target>;

/** Seconds that one clip takes to give way to the next. */
const FADE = 0.25;

function mix(from: Value, to: Value, share: number): Value {
  if (typeof from === "number") return from + share * ((to as number) - from);
  if (from instanceof Vector3) return Vector3.Lerp(from, to as Vector3, share);
  return Quaternion.Slerp(from, to as Quaternion, share);
}

const copy = (value: Value): Value => (typeof value === "number" ? value : value.clone());

/** Loops one clip at a time, on the stage's clock, so that it can be put at any moment. */
export class Player {
  clip: AnimationGroup | undefined = undefined;
  /** Seconds into the clip of the pose that is shown. */
  time = 0;
  /** Seconds from the clip's start to the next step, loops included. */
  private next = 0;
  /** What each property that a clip has moved was when the model was loaded. */
  private readonly rest: Pose = new Map();
  private fadingFrom: Pose | undefined = undefined;

  get length(): number {
    return this.clip?.getLength() ?? 0;
  }

  /** Starts a clip. With none, the model returns to the pose that it was loaded in. */
  play(clip: AnimationGroup | undefined, fades = false): void {
    for (const { target, animation } of clip?.targetedAnimations ?? []) {
      const key = animation.targetProperty;
      const value = (target as Target)[key];
      const isBlendable = typeof value === "number" || value instanceof Vector3 || value instanceof Quaternion;
      if (isBlendable) this.rest.set(target, { [key]: copy(value), ...this.rest.get(target) });
    }
    const present = ([target, values]: [Target, Target]): [Target, Target] => [
      target,
      Object.fromEntries(Object.keys(values).map((key) => [key, copy(target[key])])),
    ];
    const from = fades ? new Map([...this.rest].map(present)) : undefined;
    this.clip = clip;
    this.seek(0, from);
  }

  seek(seconds: number, fadingFrom?: Pose): void {
    this.fadingFrom = fadingFrom;
    this.next = seconds;
    this.advance(0);
  }

  advance(seconds: number): void {
    const { clip, length, next } = this;
    this.time = length > 0 ? next % length : 0;
    this.next += seconds;
    for (const [target, values] of this.rest) for (const key in values) target[key] = copy(values[key]);
    for (const { target, animation } of clip?.targetedAnimations ?? []) {
      const { targetProperty: key, framePerSecond } = animation;
      if (key in (this.rest.get(target) ?? {}))
        target[key] = copy(animation.evaluate(clip!.from + framePerSecond * this.time));
    }
    if (next >= FADE) this.fadingFrom = undefined;
    for (const [target, values] of this.fadingFrom ?? [])
      for (const key in values) target[key] = mix(values[key], target[key], next / FADE);
  }
}
