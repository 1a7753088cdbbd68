// Reads a rig's animated pose from its nodes, and turns its joints.
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { isBone, worldMatrixOf } from "../read/transforms.js";
import type { RigNode } from "./nodes.js";
import type { BoneRig } from "./rig.js";

/** The floats of a node in `ChainInput.locals`, and where its rotation starts. */
const LOCAL = 12;
const ROTATION = 4;

let fromEuler: Quaternion | undefined;
let product: Matrix | undefined;

/**
 * A node that bone cloth turns. It holds either its pose or the cloth's rotation, and a clip or the game may write a new
 * pose over the latter at any time. That is noticed by comparing the node with what was last written to it.
 */
class Joint {
  /** Whether the node held the cloth's rotation when it was last read or written. */
  turned = false;
  /** The game's own quaternion may be shared, with a clip's keys for one, so a node is given this in its place. */
  private readonly own = new Quaternion(0.5, 0.5, 0.5, 0.5);
  private readonly written = new Quaternion(0.5, 0.5, 0.5, 0.5);
  private readonly pose = new Quaternion(0.5, 0.5, 0.5, 0.5);
  /** What the node's `rotationQuaternion` was. A bone's is its own for good. */
  private given: Quaternion | null = null;
  /** For a node that turns by Euler angles: the pose's, and those that were written. */
  private angles: [Vector3, Vector3] | undefined = undefined;

  constructor(private readonly node: RigNode) {}

  readPose(): Quaternion {
    const { node, pose, written } = this;
    const now = node.rotationQuaternion;
    if (!now) return this.readAngles();
    if (this.turned && now.x === written.x && now.y === written.y && now.z === written.z && now.w === written.w)
      return pose;
    this.turned = false;
    if (now !== this.own) this.given = now;
    return pose.copyFrom(now);
  }

  write(rotations: Float32Array, at: number): void {
    const { node, own, written } = this;
    written.set(rotations[at], rotations[at + 1], rotations[at + 2], rotations[at + 3]);
    this.turned = true;
    if (this.given) node.rotationQuaternion = own.copyFrom(written);
    else node.rotation.copyFrom(written.toEulerAnglesToRef(this.angles![1]));
  }

  giveBack(): void {
    const { node, given } = this;
    const pose = this.readPose();
    if (!node.rotationQuaternion) node.rotation.copyFrom(this.angles![0]);
    else if (isBone(node)) node.rotationQuaternion = pose;
    else if (node.rotationQuaternion === this.own) node.rotationQuaternion = given?.equals(pose) ? given : pose.clone();
    this.turned = false;
  }

  /** A game often sets one angle alone. The other two then keep their pose, and not their swing. */
  private readAngles(): Quaternion {
    const [pose, written] = (this.angles ??= [new Vector3(), new Vector3()]);
    const { x, y, z } = this.node.rotation;
    const { turned } = this;
    this.given = null;
    pose.set(
      turned && x === written.x ? pose.x : x,
      turned && y === written.y ? pose.y : y,
      turned && z === written.z ? pose.z : z,
    );
    this.turned &&= x === written.x && y === written.y && z === written.z;
    // Until the next write, the node holds its whole pose.
    if (turned && !this.turned) this.node.rotation.copyFrom(pose);
    return Quaternion.FromEulerVectorToRef(pose, this.pose);
  }
}

export class RigPose {
  /** As in `ChainInput`. */
  readonly bases: Float64Array[];
  readonly locals: Float32Array;
  /** Whether a joint was found without the cloth's rotation in the latest reading. */
  overwritten = true;
  private readonly joints: Joint[];
  private readonly jointAt: (Joint | undefined)[];
  private readonly parents: (Node | null)[];

  constructor(private readonly rig: BoneRig) {
    const joints = new Map(rig.joints.map((node) => [node, new Joint(node)]));
    this.bases = rig.bases.map(() => Float64Array.from(Matrix.IdentityReadOnly.m));
    this.locals = new Float32Array(LOCAL * rig.nodes.length);
    this.joints = [...joints.values()];
    this.jointAt = rig.nodes.map((node) => joints.get(node));
    this.parents = rig.nodes.map(({ parent }) => parent);
  }

  /** Returns false if a node has another parent now, as one that is disposed has, so that the rig no longer holds. */
  read(): boolean {
    const { locals, jointAt, parents } = this;
    const { bases, nodes } = this.rig;
    for (let i = 0; i < bases.length; i++) {
      const { node, skeleton } = bases[i];
      if (!node) continue;
      let world = worldMatrixOf(node);
      if (skeleton?.needInitialSkinMatrix && "getPoseMatrix" in node)
        world = (node as AbstractMesh).getPoseMatrix().multiplyToRef(world, (product ??= new Matrix()));
      this.bases[i].set(world.m);
    }
    this.overwritten = false;
    for (let i = 0, at = 0; i < nodes.length; i++, at += LOCAL) {
      const node = nodes[i];
      const joint = jointAt[i];
      if (node.parent !== parents[i]) return false;
      const { position, scaling } = node;
      const rotation = joint
        ? joint.readPose()
        : (node.rotationQuaternion ?? Quaternion.FromEulerVectorToRef(node.rotation, (fromEuler ??= new Quaternion())));
      if (joint && !joint.turned) this.overwritten = true;
      locals[at] = position.x;
      locals[at + 1] = position.y;
      locals[at + 2] = position.z;
      locals[at + ROTATION] = rotation.x;
      locals[at + ROTATION + 1] = rotation.y;
      locals[at + ROTATION + 2] = rotation.z;
      locals[at + ROTATION + 3] = rotation.w;
      locals[at + 8] = scaling.x;
      locals[at + 9] = scaling.y;
      locals[at + 10] = scaling.z;
    }
    return true;
  }

  /** The pose must have been read since the game last ran. */
  write(rotations: Float32Array): void {
    const { joints } = this;
    for (let j = 0; j < joints.length; j++) joints[j].write(rotations, 4 * j);
    this.overwritten = false;
  }

  /** Puts each joint in its pose. */
  giveBack(): void {
    for (const joint of this.joints) joint.giveBack();
    this.overwritten = true;
  }
}
