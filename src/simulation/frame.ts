// All that crosses between a scene and the simulation. It is plain data, which `structuredClone` copies whole. Whoever
// fills an object reuses it in the next frame. Matrices have 16 numbers, translation last, in scene units.
import type { MeshGeometry, MeshInput } from "../collision/mesh-shape.js";
import type { Obstacle, Primitive } from "../collision/obstacle.js";
import type { BodyOutput, RigidBody } from "../collision/rigid-body.js";
import type { ClothAsset } from "../cooking/asset.js";
import type { Capsule } from "../cooking/capsule-fit.js";
import type { Limb } from "../cooking/garment-analysis.js";
import type { Patch } from "../solvers/common/ornaments.js";
import type { ClothMode } from "../solvers/solver.js";
import type { Settings } from "./settings.js";
import type { Weather } from "./weather.js";

export interface FrameInput {
  seconds: number;
  weather: Pick<Weather, "gravity" | "wind" | "gusts" | "turbulence">;
  /** The obstacles near any cloth, and the physics bodies that they are part of. */
  obstacles: ObstacleInput[];
  bodies: BodyInput[];
  cloths: ClothInput[];
  winds: WindInput[];
}

/** A wind zone, or a blast as it is in this frame. */
export interface WindInput {
  kind: "box" | "sphere" | "blast";
  /** From the cube or the ball that reaches 1 along each axis to the world, in metres. */
  map: Float64Array;
  /** In m/s. A blast has only the first number: its outward speed at the centre. */
  velocity: Float64Array;
}

export interface ForceInput {
  /** In place of the weather's. */
  wind: Float64Array | undefined;
  gravity: Float64Array | undefined;
  /** The id of the node that the cloth takes as still, or 0, and its pose in metres. */
  reference: number;
  pose: Float64Array;
}

export interface ClothInput {
  id: number;
  unitsPerMeter: number;
  paused: boolean;
  /** The share of its substeps to take, for level of detail. */
  lodScale: number;
  /** The mesh's world matrix, and its position and rotation on its parent. */
  mesh: ArrayLike<number>;
  placement: number[];
  /** A matrix for each of the asset's joints, and the one that takes the skinned pose to the world. */
  joints: Float32Array;
  skinToWorld: ArrayLike<number>;
  /** The morphed particles in the mesh's space, four floats each. */
  morphed: Float32Array | undefined;
  /** For each group of pins: the world matrix of its node, and the id of the body that it pulls on. */
  pins: { node: Float64Array | undefined; body: number }[];
  /** The body that pins on the mesh pull on. */
  body: number;
  character: CharacterInput | undefined;
  forces: ForceInput | undefined;
  /** The places in `FrameInput.obstacles` of those that it may meet. */
  obstacles: number[];
}

/** The part of a cloth's input that says what carries it and what blows on it. */
export type CarrierInput = Pick<ClothInput, "unitsPerMeter" | "mesh" | "character" | "forces">;

export interface CharacterInput {
  id: number;
  /** They change when shapes come or go, when one is resized or switched, and when the pose is read. */
  version: number;
  edits: number;
  reading: number;
  /** The root node's world matrix. */
  root: ArrayLike<number>;
  shapes: BodyShapeInput[];
}

export interface BodyShapeInput extends Pick<Limb, "lineage"> {
  /** In the bone's space. */
  capsule: Capsule;
  /** The rounded box that stands in for the capsule, if any. */
  box: Capsule | undefined;
  enabled: boolean;
  /** From the bone's space to its mesh's, unless the part is rigid, and from there to the world. */
  bone: ArrayLike<number> | undefined;
  mesh: ArrayLike<number>;
}

export interface ObstacleInput extends Pick<Obstacle, "pose" | "layers" | "friction" | "staticFriction" | "enabled"> {
  id: number;
  shape: Primitive | MeshInput;
  /** The id of its physics body, or 0. */
  body: number;
  /** A character controller's capsule is far wider than its character, whose own cloth must pass through it. */
  isController: boolean;
}

export interface BodyInput extends Pick<RigidBody, "inverseMass" | "inverseInertia" | "axes" | "velocity"> {
  id: number;
  /** Whether to take the inertia from the box round its first obstacle instead. */
  boxInertia: boolean;
}

export interface FrameOutput {
  cloths: ClothOutput[];
  /** One for each of `FrameInput.bodies`. */
  bodies: BodyOutput[];
}

export interface ClothOutput {
  id: number;
  /** Four floats a particle, in metres from `origin`. `revision` changes when they do. */
  positions: Float32Array;
  origin: Float64Array;
  revision: number;
  /** In world metres: least x, y, z, then greatest. */
  bounds: Float64Array;
  /** Whether there are pins, and all of them follow the mesh's own pose. */
  followsMesh: boolean;
  asleep: boolean;
  stepped: boolean;
  /** Smoothed, in milliseconds. */
  stepTime: number;
  /** Substeps per 1/60 s at full detail if its cost is in proportion to them, or else 0. */
  linearSubsteps: number;
  /** What its step threw. */
  failure: { cause: unknown } | undefined;
}

/** A change to a cloth between frames. Each comes with the cloth's input as it then is. */
export type ClothCommand =
  | { type: "add"; asset: ClothAsset; settings: Settings }
  | { type: "remove" }
  | { type: "configure"; settings: Settings }
  | { type: "prepare"; mode: ClothMode }
  /** Puts it at rest in its pose. Until it has `started`, its pins take hold afresh. */
  | { type: "reset"; started: boolean }
  /** Brings it to its pins after frames without a step: calmly to go on, or roughly to stay paused. */
  | { type: "resume" | "follow" }
  /** Sets its motion aside, and gives that to the cloth that replaces it at another scale. */
  | { type: "saveMotion" | "takeMotion" }
  /** Replaces `count` groups of pins, as `splice` does. `ClothInput.pins` has had the same change. */
  | { type: "pin"; start: number; count: number; groups: Uint32Array[] }
  /** Takes a group's centre to a point in world metres. */
  | { type: "movePin"; group: number; point: Float64Array }
  /** In N·s, at a point in world metres. */
  | { type: "impulse"; impulse: Float64Array; point: Float64Array; radius: number }
  | { type: "inertia"; inertia: Required<Inertia>; teleportDistance: number }
  /** A value for each particle, automatic, or none. The flags say whether the mesh has a skin, and its own. */
  | {
      type: "limit";
      name: "maxDistance" | "backstop" | "shapeStiffness";
      values: Float32Array | "auto" | null;
      deforms: boolean;
      hasOwnSkin: boolean;
    }
  | { type: "ornaments"; patches: Patch[]; started: boolean };

export type ObstacleCommand =
  { type: "add"; obstacle: ObstacleInput; geometry: MeshGeometry | undefined } | { type: "remove"; id: number };

/** How much of its carrier's motion a cloth feels, as inertia and as wind. The rest moves it rigidly. */
export interface Inertia {
  /** The share of travel that is felt, from 0 to 1. */
  linear?: number;
  /** The share of turning that is felt, from 0 to 1. */
  angular?: number;
  /** In m/s. A cap calms a sprint and, unlike a share, leaves a walk as lively as it was. */
  maxSpeed?: number;
  /** In m/s². It softens instant starts and stops, and cuts between clips. */
  maxAcceleration?: number;
  /** In rad/s. */
  maxTurnRate?: number;
}
