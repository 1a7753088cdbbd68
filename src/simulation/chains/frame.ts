// What crosses between a scene and the simulation for bone cloth. Like the rest of a frame, it is plain data.
import type { ClothInput, Inertia } from "../frame.js";
import type { Settings } from "../settings.js";

/** The nodes that one bone cloth reads, and the joints among them. */
export interface ChainRig {
  /** The first nodes are bases, which are given by their world matrices. The first base's scale is the rig's. */
  bases: number;
  /** Each node's parent, which comes before it, or −1 for a base. Joints, and the nodes below them, come last. */
  parents: number[];
  /** In the order of their nodes. Either all have a spring or none has. */
  joints: ChainJoint[];
  colliders: ChainCollider[];
  /** Pairs of joints whose tips keep their posed distance, and pairs that only meet obstacles. */
  links: [number, number][];
  diagonals: [number, number][];
}

export interface ChainJoint {
  node: number;
  /** The point that it aims, in its node's space. */
  tip: number[];
  /** The joint whose tip it starts from, or −1. */
  above: number;
  spring?: ChainSpring;
}

/** In VRM's units: forces in m/s for each 1/60 s, and drag as the share of its speed that a tip loses in that time. */
export interface ChainSpring {
  stiffness: number;
  gravity: number[];
  drag: number;
  radius: number;
  /** The node whose motion is not felt, or −1. */
  center: number;
  colliders: number[];
}

/** In its node's space. `axis` leads from `point` to a capsule's other end, or is a plane's normal. */
export interface ChainCollider {
  node: number;
  kind: "solid" | "hollow" | "plane";
  point: number[];
  axis: number[];
  radius: number;
}

export interface ChainSettings extends Settings {
  shapeStiffness: number | "auto";
  /** The cosine of the greatest angle between a bone and its pose. */
  maxAngleCosine: number;
  inertia: Required<Inertia>;
  teleportDistance: number;
}

type Shared = "id" | "unitsPerMeter" | "paused" | "lodScale" | "character" | "forces" | "obstacles";

export interface ChainInput extends Pick<ClothInput, Shared> {
  /** The world matrix of each base. `mesh` is the first. */
  bases: Float64Array[];
  mesh: Float64Array;
  /** For each other node, as animated: translation, rotation and scale, four floats each. */
  locals: Float32Array;
  /** The ids of the nodes above the chains. A limb on one of them carries the cloth. */
  carriers: number[];
}

export interface ChainOutput {
  id: number;
  /** Each joint's local rotation. `revision` changes when they do. */
  rotations: Float32Array;
  revision: number;
  /** In world metres: least x, y, z, then greatest. */
  bounds: Float64Array;
  asleep: boolean;
  /** What its step threw. */
  failure: { cause: unknown } | undefined;
}

export type ChainCommand =
  | { type: "add"; rig: ChainRig; settings: ChainSettings }
  | { type: "configure"; settings: ChainSettings }
  /** "reset" puts it at rest in its pose. "resume" does so with each bone turned from the pose as it was. */
  | { type: "remove" | "reset" | "resume" }
  /** In N·s, at a point in world metres. */
  | { type: "impulse"; impulse: Float64Array; point: Float64Array; radius: number };
