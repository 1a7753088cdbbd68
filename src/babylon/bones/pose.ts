// Reads a rig's animated pose from its nodes, and turns its joints.
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { isBone, worldMatrixOf } from "../read/transforms.js";
import type { RigNode } from "./nodes.js";
import type { BoneRig } from "./rig.js";

/** The floats of a node in `ChainInput.locals`, and where its rotation and its scaling start. */
const LOCAL = 12;
const ROTATION = 4;
const SCALING = 8;

let temporary: Quaternion | undefined;
let product: Matrix | undefined;

/** What is kept of a joint to give it back. A frame in which nothing else writes to the joint does not touch it. */
interface Kept {
  /** The node's own `rotationQuaternion`. It may be shared, with a clip's keys for one, so it is never written to. */
  given: Quaternion | null;
  pose: Quaternion;
  /** For a node that turns by Euler angles: those of the pose, and those that were written. */
  angles: [Vector3, Vector3] | undefined;
}

/**
 * A joint holds either its pose or the cloth's rotation, and a clip or the game may write a new pose over the latter at any
 * time. That is noticed by comparing the joint with what was last written to it.
 */
export class RigPose {
  /** As in `ChainInput`. */
  readonly bases: Float64Array[];
  readonly locals: Float32Array;
  /** Whether a joint is known to be without the cloth's rotation. */
  overwritten = true;
  private readonly nodes: RigNode[];
  private readonly joints: RigNode[];
  private readonly parents: (Node | null)[];
  /** Each node's place among the joints, or −1, and each joint's among the nodes. */
  private readonly jointOf: number[];
  private readonly places: number[];
  /** Each joint's rotation as it was written, with NaN first once it no longer holds that. */
  private readonly written: Float32Array;
  /** The quaternions that joints are given in place of their own. A bone takes a copy. */
  private readonly lent: Quaternion[];
  private readonly kept: Kept[];

  constructor(private readonly rig: BoneRig) {
    const { nodes, joints } = rig;
    this.bases = rig.bases.map(() => Float64Array.from(Matrix.IdentityReadOnly.m));
    this.locals = new Float32Array(LOCAL * nodes.length);
    this.nodes = nodes;
    this.joints = joints;
    this.parents = nodes.map(({ parent }) => parent);
    this.jointOf = nodes.map((node) => joints.indexOf(node));
    this.places = joints.map((joint) => nodes.indexOf(joint));
    this.written = new Float32Array(4 * joints.length).fill(NaN);
    this.lent = joints.map(() => new Quaternion(0.5, 0.5, 0.5, 0.5));
    this.kept = joints.map(() => ({ given: null, pose: new Quaternion(), angles: undefined }));
  }

  /** Returns false if a node has another parent now, as one that is disposed has, so that the rig no longer holds. */
  read(): boolean {
    const { locals, nodes, jointOf, parents } = this;
    this.readBases();
    for (let i = 0, at = 0; i < nodes.length; i++, at += LOCAL) {
      const node = nodes[i];
      if (node.parent !== parents[i]) return false;
      const { position, scaling } = node;
      locals[at] = position.x;
      locals[at + 1] = position.y;
      locals[at + 2] = position.z;
      locals[at + SCALING] = scaling.x;
      locals[at + SCALING + 1] = scaling.y;
      locals[at + SCALING + 2] = scaling.z;
      const j = jointOf[i];
      const now = node.rotationQuaternion;
      if (j >= 0) this.readJoint(j, now);
      else if (now) this.store(at, now);
      else this.store(at, Quaternion.FromEulerVectorToRef(node.rotation, (temporary ??= new Quaternion())));
    }
    return true;
  }

  write(rotations: Float32Array): void {
    const { joints, lent, written } = this;
    for (let j = 0, at = 0; j < joints.length; j++, at += 4) {
      const node = joints[j];
      const rotation = lent[j];
      const now = node.rotationQuaternion;
      // In lockstep the game runs between the last step and this.
      if (!Number.isNaN(written[at])) this.readJoint(j, now);
      rotation.x = written[at] = rotations[at];
      rotation.y = written[at + 1] = rotations[at + 1];
      rotation.z = written[at + 2] = rotations[at + 2];
      rotation.w = written[at + 3] = rotations[at + 3];
      if (!now) node.rotation.copyFrom(rotation.toEulerAnglesToRef(this.kept[j].angles![1]));
      else if (now !== rotation) node.rotationQuaternion = rotation;
    }
    this.overwritten = false;
  }

  /** Puts each joint in its pose. */
  giveBack(): void {
    this.joints.forEach((node, j) => {
      const now = node.rotationQuaternion;
      this.readJoint(j, now);
      const { given, pose, angles } = this.kept[j];
      if (!now) node.rotation.copyFrom(angles![0]);
      else if (isBone(node)) node.rotationQuaternion = pose;
      else if (now === this.lent[j]) node.rotationQuaternion = given?.equals(pose) ? given : pose.clone();
      this.written[4 * j] = NaN;
    });
    this.overwritten = true;
  }

  private readBases(): void {
    const { bases } = this.rig;
    for (let i = 0; i < bases.length; i++) {
      const { node, skeleton } = bases[i];
      if (!node) continue;
      let world = worldMatrixOf(node);
      if (skeleton?.needInitialSkinMatrix && "getPoseMatrix" in node)
        world = (node as AbstractMesh).getPoseMatrix().multiplyToRef(world, (product ??= new Matrix()));
      const { m } = world;
      const out = this.bases[i];
      for (let k = 0; k < 16; k++) out[k] = m[k];
    }
  }

  private store(at: number, { x, y, z, w }: Quaternion): void {
    const { locals } = this;
    locals[at + ROTATION] = x;
    locals[at + ROTATION + 1] = y;
    locals[at + ROTATION + 2] = z;
    locals[at + ROTATION + 3] = w;
  }

  /** Takes a joint's rotation as its new pose, unless it is as it was written. */
  private readJoint(joint: number, now: Quaternion | null): void {
    const { written } = this;
    const at = 4 * joint;
    const holds =
      now &&
      now.x === written[at] &&
      now.y === written[at + 1] &&
      now.z === written[at + 2] &&
      now.w === written[at + 3];
    if (!holds) this.takePose(joint);
  }

  private takePose(joint: number): void {
    const kept = this.kept[joint];
    const node = this.joints[joint];
    const now = node.rotationQuaternion;
    if (now) {
      if (now !== this.lent[joint]) kept.given = now;
      kept.pose.copyFrom(now);
    } else {
      const [pose, last] = (kept.angles ??= [new Vector3(), new Vector3()]);
      const { rotation } = node;
      const wasWritten = !Number.isNaN(this.written[4 * joint]);
      if (wasWritten && rotation.equals(last)) return;
      // A game often sets one angle alone. The other two then keep their pose, and not their swing.
      if (!wasWritten || rotation.x !== last.x) pose.x = rotation.x;
      if (!wasWritten || rotation.y !== last.y) pose.y = rotation.y;
      if (!wasWritten || rotation.z !== last.z) pose.z = rotation.z;
      Quaternion.FromEulerVectorToRef(rotation.copyFrom(pose), kept.pose);
    }
    this.written[4 * joint] = NaN;
    this.overwritten = true;
    this.store(LOCAL * this.places[joint], kept.pose);
  }
}
