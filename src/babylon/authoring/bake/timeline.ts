import type { Animatable } from "@babylonjs/core/Animations/animatable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { applyAnimations } from "../../internals.js";

const YOYO = 4;

/** Holds the animations that are playing in a scene, and poses them at any time from now. No animation event fires. */
export class Timeline {
  private readonly playing: { animatable: Animatable; start: number }[];

  constructor(private readonly scene: Scene) {
    this.playing = scene.animatables
      .filter((animatable) => !animatable.paused && animatable.weight !== 0)
      .map((animatable) => ({ animatable, start: clamp(animatable, animatable.masterFrame) }));
    for (const { animatable } of this.playing) animatable.pause();
  }

  /** What the animations move. */
  get targets(): Set<unknown> {
    return new Set(this.playing.flatMap(({ animatable }) => animatable.target as unknown));
  }

  seek(seconds: number): void {
    const { scene, playing } = this;
    for (const { animatable, start } of playing) {
      for (const runtime of animatable.getAnimations()) {
        const { framePerSecond, loopMode } = runtime.animation;
        const frame = start + seconds * framePerSecond * animatable.speedRatio;
        const repeats = animatable.loopAnimation && seconds !== 0;
        runtime.goToFrame(
          repeats ? wrap(animatable, frame, loopMode === YOYO) : clamp(animatable, frame),
          animatable.weight,
        );
      }
    }
    if (playing.every(({ animatable }) => animatable.weight < 0)) return;
    // Weighted animations are only mixed at the end of the scene's own step.
    const { animationsEnabled } = scene;
    scene.animationsEnabled = true;
    applyAnimations(scene);
    scene.animationsEnabled = animationsEnabled;
  }

  /** Lets the animations go on from where they were held. */
  release(): void {
    for (const { animatable } of this.playing) animatable.restart();
  }
}

function clamp({ fromFrame, toFrame }: Animatable, frame: number): number {
  return Math.min(Math.max(frame, Math.min(fromFrame, toFrame)), Math.max(fromFrame, toFrame));
}

function wrap({ fromFrame, toFrame }: Animatable, frame: number, yoyo: boolean): number {
  const cycles = (frame - fromFrame) / (toFrame - fromFrame) || 0;
  const share = Number.isFinite(cycles) ? cycles - Math.floor(cycles) : 0;
  return fromFrame + (toFrame - fromFrame) * (yoyo && Math.floor(cycles) % 2 ? 1 - share : share);
}
