// A trial: stand, cross-fade to a clip, play it, fade back and stand, on a floor. It uses the public API only.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Plugin } from "../babylon.js";
import { FRAME_TIME } from "../grid.js";
import { type Clip, createAnimator } from "./animator.js";
import type { Outfit } from "./outfits.js";

/** In seconds. */
export const LEAD = 2;
export const PLAY = 3;
export const TAIL = 3;
const FADE = 0.25;
export const TRIAL_FRAMES = 60 * (LEAD + PLAY + TAIL);

/** Seconds since the clip began, in a frame of a trial. Frames count from 1. */
export const timeAt = (frame: number) => frame / 60 - LEAD;

/** How much of the pose is the clip's. */
export const weightAt = (frame: number) =>
  Math.max(0, Math.min(1, timeAt(frame) / FADE, (PLAY - timeAt(frame)) / FADE));

export type Dressed = ReturnType<typeof dress>;

/** Puts an outfit, with default settings, on its character as just loaded. */
export function dress(outfit: Outfit, root: TransformNode, plugin: Plugin) {
  for (const mesh of root.getChildMeshes()) if (outfit.hide?.test(mesh.name)) mesh.setEnabled(false);
  const garment = outfit.garment(root, plugin);
  const body = root.getChildMeshes().filter((mesh) => mesh.getTotalVertices() && mesh.isEnabled() && mesh !== garment);
  const scene = root.getScene();
  const system = plugin.ClothSystem.of(scene);
  system.autoStep = false;
  system.addCollider({ shape: "plane" });
  const cloth = new plugin.ClothComponent({ pin: "top", character: root });
  garment.addBehavior(cloth, true);
  system.step(0);
  const pose = createAnimator(scene, outfit.idle);
  const scale = outfit.height / 1.8;

  function play(clip: Clip, seconds: number, weight: number) {
    pose(clip, seconds, weight);
    root.position.z += (weight * clip.speed * scale) / 60;
  }

  return {
    outfit,
    scene,
    garment,
    body,
    cloth,
    /** Scene units for each metre of a figure of 1.8 m. */
    scale,
    /** Stands the character up where it is, with its garment as modelled. */
    begin(clip: Clip) {
      pose(clip, 0, 0);
      cloth.reset();
    },
    /** Poses the character at a moment of a clip, and moves it on by a frame. */
    play,
    /** The same, for a frame of a trial. */
    move: (clip: Clip, frame: number) => play(clip, timeAt(frame), weightAt(frame)),
    step() {
      system.step(FRAME_TIME);
      if (cloth.error) throw cloth.error;
    },
  };
}
