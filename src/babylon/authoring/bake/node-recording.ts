import { Animation } from "@babylonjs/core/Animations/animation.js";
import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { closeLoop, mixInto } from "./frames.js";

type Movable = TransformNode | Bone;

/** A pose is a position, a scaling, and a quaternion or Euler angles followed by NaN. */
const POSITION = 0;
const SCALING = 3;
const ROTATION = 6;
const POSE = 10;

/** Records the nodes and bones that a bake moves: by animation, by `onStep`, or as ornaments. */
export class NodeRecording {
  private readonly nodes: Movable[];
  /** The frames so far of each node that has moved. */
  private readonly tracks = new Map<Movable, Float32Array[]>();
  private readonly before: Float32Array[];
  private frames = 0;

  constructor(
    scene: Scene,
    private readonly animated: Set<unknown>,
  ) {
    const bones = scene.skeletons.flatMap((skeleton) => skeleton.bones).filter((bone) => !bone.getTransformNode());
    this.nodes = [...scene.transformNodes, ...scene.meshes, ...bones];
    this.before = this.nodes.map(() => new Float32Array(POSE));
  }

  /** Call before each frame's steps. What moved since the last `record` was moved by the page, and does not count. */
  watch(): void {
    this.nodes.forEach((node, i) => readPose(node, this.before[i]));
  }

  record(): void {
    const pose = new Float32Array(POSE);
    this.nodes.forEach((node, i) => {
      const before = this.before[i];
      readPose(node, pose);
      if (
        !this.tracks.has(node) &&
        (this.animated.has(node) || pose.some((value, k) => !Object.is(value, before[k])))
      ) {
        this.tracks.set(
          node,
          Array.from({ length: this.frames }, () => before.slice()),
        );
      }
      const track = this.tracks.get(node);
      track?.push(turnTowards(pose.slice(), track.at(-1) ?? pose));
    });
    this.frames++;
  }

  addTo(group: AnimationGroup, framesPerSecond: number, overlap: number): void {
    for (const [node, poses] of this.tracks) {
      if (node.isDisposed()) continue;
      closeLoop(poses, overlap, (pose, other, share) => mixInto(pose, turnTowards(other.slice(), pose), share));
      const add = (property: string, type: number, values: (Vector3 | Quaternion)[]): void => {
        const animation = new Animation(`${node.name} ${property}`, property, framesPerSecond, type);
        const isStill = values.every((value) => value.equals(values[0] as never));
        const keys = values.map((value, frame) => ({ frame, value }));
        animation.setKeys(isStill ? [keys[0], keys[keys.length - 1]] : keys);
        group.addTargetedAnimation(animation, node);
      };
      const vectors = (at: number): Vector3[] => poses.map((pose) => Vector3.FromArray(pose, at));
      add("position", Animation.ANIMATIONTYPE_VECTOR3, vectors(POSITION));
      add("scaling", Animation.ANIMATIONTYPE_VECTOR3, vectors(SCALING));
      if (poses.every(isEuler)) add("rotation", Animation.ANIMATIONTYPE_VECTOR3, vectors(ROTATION));
      else add("rotationQuaternion", Animation.ANIMATIONTYPE_QUATERNION, poses.map(quaternionOf));
    }
  }
}

function readPose(node: Movable, out: Float32Array): void {
  node.position.toArray(out, POSITION);
  node.scaling.toArray(out, SCALING);
  out[ROTATION + 3] = NaN;
  (node.rotationQuaternion ?? node.rotation).toArray(out, ROTATION);
}

const isEuler = (pose: Float32Array): boolean => isNaN(pose[ROTATION + 3]);

function quaternionOf(pose: Float32Array): Quaternion {
  return isEuler(pose)
    ? Quaternion.FromEulerVector(Vector3.FromArray(pose, ROTATION))
    : Quaternion.FromArray(pose, ROTATION).normalize();
}

/** Rewrites a pose's rotation as the same one, in the numbers closest to another pose's, so that mixing takes the short way. */
function turnTowards(pose: Float32Array, other: Float32Array): Float32Array {
  let dot = 0;
  for (let k = ROTATION; k < POSE; k++) dot += pose[k] * other[k];
  for (let k = ROTATION; k < POSE; k++) {
    if (isEuler(pose)) pose[k] += 2 * Math.PI * Math.round((other[k] - pose[k]) / (2 * Math.PI));
    else if (dot < 0) pose[k] *= -1;
  }
  return pose;
}
