import "@babylonjs/core/Animations/animatable.js";
import { Animation } from "@babylonjs/core/Animations/animation.js";
import { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { JOINTS, createBodyData } from "./body.js";
import { CLIPS, type ClipName, type Pose } from "./clips.js";

export { CLIPS, type ClipName };

const KEYS_A_SECOND = 60;
const CLIP_NAMES = Object.keys(CLIPS) as ClipName[];
const bodies = new WeakMap<Scene, Mesh>();
/** For each clip: a rotation for each joint, then the hips' position. All figures share them. */
const tracks = new Map<ClipName, Animation[]>();

const hipsAt = (pose: Pose): Vector3 => Vector3.FromArray(JOINTS[0].at).addInPlaceFromFloats(0, pose.rise, 0);
const turnOf = (pose: Pose, joint: string): Quaternion => Quaternion.FromEulerAngles(...pose.turns[joint]);

function tracksOf(name: ClipName): Animation[] {
  if (tracks.has(name)) return tracks.get(name)!;
  const frames = Math.round(CLIPS[name].seconds * KEYS_A_SECOND);
  const poses = Array.from({ length: frames + 1 }, (_, frame) => CLIPS[name].poseAt(frame / frames));
  const track = (property: string, type: number, valueOf: (pose: Pose) => unknown): Animation => {
    const animation = new Animation(name, property, KEYS_A_SECOND, type, Animation.ANIMATIONLOOPMODE_CYCLE, true);
    animation.blendingSpeed = 0.04;
    animation.setKeys(poses.map((pose, frame) => ({ frame, value: valueOf(pose) })));
    return animation;
  };
  tracks.set(name, [
    ...JOINTS.map((joint) =>
      track("rotationQuaternion", Animation.ANIMATIONTYPE_QUATERNION, (pose) => turnOf(pose, joint.name)),
    ),
    track("position", Animation.ANIMATIONTYPE_VECTOR3, hipsAt),
  ]);
  return tracks.get(name)!;
}

/** A skinned person, 1.8 m tall and facing +z, made in code. The figures of a scene share geometry and material. */
export class Figure {
  /** Move and turn this, and give it to cloth as `character`. */
  readonly root: TransformNode;
  readonly body: Mesh;
  readonly skeleton: Skeleton;
  readonly clips = {} as Record<ClipName, AnimationGroup>;
  /** The clip that `play` last started. */
  playing: ClipName | undefined = undefined;

  constructor(scene: Scene, name = "figure") {
    this.root = new TransformNode(name, scene);
    this.body = new Mesh(`${name} body`, scene, this.root);
    const first = bodies.get(scene);
    if (first && !first.isDisposed()) {
      first.geometry!.applyToMesh(this.body);
      this.body.material = first.material;
    } else {
      createBodyData().applyToMesh(this.body);
      const material = (this.body.material = new StandardMaterial("figure", scene));
      material.specularColor.setAll(0.06);
      bodies.set(scene, this.body);
    }
    const { bones } = (this.skeleton = this.body.skeleton = new Skeleton(name, name, scene));
    for (const { name, parent, at } of JOINTS) {
      const index = JOINTS.findIndex((joint) => joint.name === parent);
      const [x, y, z] = JOINTS[index]?.at ?? [0, 0, 0];
      new Bone(name, this.skeleton, bones[index], Matrix.Translation(at[0] - x, at[1] - y, at[2] - z));
    }
    for (const clip of CLIP_NAMES) {
      const group = (this.clips[clip] = new AnimationGroup(clip, scene));
      tracksOf(clip).forEach((track, i) => group.addTargetedAnimation(track, bones[i % bones.length]));
    }
  }

  /** Blends from the present pose into a clip, which loops. */
  play(clip: ClipName): void {
    if (clip === this.playing) return;
    if (this.playing) this.clips[this.playing].stop();
    this.clips[(this.playing = clip)].start(true);
  }

  /** Sets the bones to a moment of a clip at once, without Babylon's animation. */
  pose(clip: ClipName, seconds: number): void {
    const pose = CLIPS[clip].poseAt((seconds / CLIPS[clip].seconds) % 1);
    JOINTS.forEach(({ name }, i) => (this.skeleton.bones[i].rotationQuaternion = turnOf(pose, name)));
    this.skeleton.bones[0].position = hipsAt(pose);
  }
}
