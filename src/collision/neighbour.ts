import * as layout from "../kernels/contact/layout.js";
import { Block } from "../kernels/heap.js";
import type { ClothState } from "./constraint.js";
import { Obstacle } from "./obstacle.js";
import { appendMap, mapToPose, poseToMap } from "./pose.js";

/** An obstacle that goes further in a frame than this distance plus this speed allows was put there, not moved. */
const JUMP_DISTANCE = 0.5;
const JUMP_SPEED = 60;
/** A box that reaches further from the cloth than this, in metres, is measured from a point near the cloth. */
const LARGE = 4;
/** Edges may come this much nearer than the thickness, in metres. */
const MAX_DIP = 0.0015;
/** On a capsule whose radius is over this, in metres, they may use this share of it: garments then need few edge contacts. */
const STOUT = 0.02;
const STOUT_DIP = 0.8;

/** What the broad phase knows of a cloth, be it a mesh or chains of bones. */
export interface NearCloth extends Pick<ClothState, "settings" | "origin" | "bounds" | "carried" | "jumped"> {
  readonly sheet: { readonly spacing: number };
}

/** What a neighbour holds while it is not in use. */
export const NONE = /* @__PURE__ */ new Obstacle({ kind: "plane" });

const map = new Float64Array(16);
const pose = new Float64Array(7);

/** An obstacle near a cloth, and its record for the kernels. */
export class Neighbour {
  obstacle = NONE;
  readonly record = new Block(layout.OBSTACLE_BYTES);
  /** `obstacle.frame` when it was last seen. */
  frame = -2;
  /** Whether the record's latest pose is one to sweep from. */
  unbroken = false;
  /** Whether it is near enough to touch a cloth that lies still. */
  close = false;
  /** Whether the cloth has been tested for starting inside it, and what came of that. */
  judged = false;
  ignored = false;
  hollow = false;
  /** What was found of a mesh, and the version of its surface that it holds for. */
  cache: Block | undefined = undefined;
  cached = -1;
  /** The point of the obstacle's own space that the record takes as its position, so that float32 stays precise. */
  private readonly pivot = new Float64Array(3);
  /** The cloth's centre in the obstacle's own space, then the radius of its bounds. */
  readonly centre = new Float64Array(4);

  /** Lets go of the obstacle. */
  release(): void {
    this.obstacle = NONE;
    this.frame = -2;
    this.unbroken = this.close = this.judged = this.ignored = this.hollow = false;
    this.cached = -1;
    this.record.f32.fill(0);
  }

  dispose(): void {
    this.record.free();
    this.cache?.free();
  }

  /** Brings the record to this frame. With `seconds` = 0 the obstacle stands still. */
  write({ cloth, seconds }: { cloth: NearCloth; seconds: number }): void {
    const { obstacle } = this;
    const floats = this.record.f32;
    this.choosePivot(cloth);
    this.writePose(layout.POSE / 4, obstacle.map, cloth.origin, undefined);
    poseToMap(obstacle.lastPose, map);
    this.writePose(layout.LAST_POSE / 4, map, cloth.origin, cloth.carried.f32);
    let squared = 0;
    for (let k = 0; k < 3; k++) {
      const move = floats[layout.POSE / 4 + k] - floats[layout.LAST_POSE / 4 + k];
      squared += move * move;
    }
    if (cloth.jumped || seconds === 0 || Math.sqrt(squared) > JUMP_DISTANCE + JUMP_SPEED * seconds) {
      floats.copyWithin(layout.LAST_POSE / 4, layout.POSE / 4, layout.POSE / 4 + 8);
      this.unbroken = false;
    }
    alignQuaternion(floats, layout.LAST_POSE / 4 + 4);
    if (!this.unbroken) floats.copyWithin(layout.END_POSE / 4, layout.LAST_POSE / 4, layout.LAST_POSE / 4 + 8);
    alignQuaternion(floats, layout.END_POSE / 4 + 4);
    this.unbroken = true;

    const friction = obstacle.friction ?? cloth.settings.friction;
    floats[layout.FRICTION / 4] = friction;
    floats[layout.STATIC_FRICTION / 4] = Math.max(friction, obstacle.staticFriction ?? 0);
    floats[layout.CLEARANCE / 4] = 0;
    this.writeShape(cloth);
  }

  /** After `write`. A limb that the cloth is worn on has a rank, and needs no edge contacts or slices. */
  writeRank(rank: number | undefined): void {
    const { f32, u32 } = this.record;
    const sweep = f32[layout.SWEEP / 4] + f32[layout.SWEEP / 4 + 1];
    const girth = rank === undefined ? 0 : f32[layout.CORE / 4] + sweep / 2;
    u32[layout.RANK / 4] = rank ?? layout.SCENERY;
    f32[layout.GIRTH / 4] = girth;
    if (girth > 0) f32[layout.SAFE_EDGE / 4] = f32[layout.SAFE_MOTION / 4] = 1e9;
  }

  /** Moves the pose that the next substep starts from. */
  carry(transform: Float32Array): void {
    const floats = this.record.f32;
    for (let k = 0; k < 7; k++) pose[k] = floats[layout.END_POSE / 4 + k + (k < 3 ? 0 : 1)];
    const length = Math.sqrt(pose[3] * pose[3] + pose[4] * pose[4] + pose[5] * pose[5] + pose[6] * pose[6]);
    for (let k = 3; k < 7; k++) pose[k] /= length;
    poseToMap(pose, map);
    appendMap(map, transform);
    storePose(floats, layout.END_POSE / 4);
  }

  private choosePivot({ bounds, origin }: NearCloth): void {
    const { obstacle, pivot, centre } = this;
    const box = bounds.f32;
    let squared = 0;
    centre.fill(0);
    for (let k = 0; k < 3; k++) {
      const offset = origin[k] + (box[k] + box[4 + k]) / 2 - obstacle.pose[k];
      for (let axis = 0; axis < 3; axis++) centre[axis] += offset * obstacle.map[4 * axis + k];
      squared += (box[4 + k] - box[k]) * (box[4 + k] - box[k]);
    }
    const { kind } = obstacle.shape;
    for (let k = 0; k < 3; k++) {
      const wanted =
        kind === "box" || kind === "plane" ? Math.min(Math.max(centre[k], obstacle.box[k]), obstacle.box[3 + k]) : 0;
      if (!this.unbroken) pivot[k] = 0;
      if (Math.abs(wanted - pivot[k]) < LARGE) continue;
      pivot[k] = Math.fround(wanted);
      this.unbroken = false;
    }
    centre[3] = Math.sqrt(squared) / 2;
  }

  private writePose(at: number, world: Float64Array, origin: Float64Array, carried: Float32Array | undefined): void {
    const { pivot } = this;
    map.set(world);
    for (let k = 0; k < 3; k++)
      map[12 + k] += pivot[0] * map[k] + pivot[1] * map[4 + k] + pivot[2] * map[8 + k] - origin[k];
    if (carried) appendMap(map, carried);
    storePose(this.record.f32, at);
  }

  private writeShape({ settings, sheet }: NearCloth): void {
    const { obstacle, pivot, centre } = this;
    const clothRadius = centre[3];
    const { shape, box } = obstacle;
    const floats = this.record.f32;
    const low = layout.LOW / 4;
    const high = layout.HIGH / 4;
    let kind = shape.kind === "cylinder" ? layout.CYLINDER : layout.BOX;
    /** The least radius of curvature. */
    let curve = 0;
    let squared = 0;
    let facesNear = 0;
    for (let k = 0; k < 3; k++) {
      floats[low + k] = box[k] - pivot[k];
      floats[high + k] = box[3 + k] - pivot[k];
      squared += (centre[k] - pivot[k]) * (centre[k] - pivot[k]);
      if (Math.min(centre[k] - box[k], box[3 + k] - centre[k]) < clothRadius + 0.5) facesNear++;
    }
    if (shape.kind === "sphere" || shape.kind === "capsule") {
      const { radius } = shape;
      const topRadius = shape.kind === "capsule" ? shape.topRadius : radius;
      const half = shape.kind === "capsule" ? shape.halfLength : 0;
      const sine = (radius - topRadius) / (2 * half);
      // Otherwise one end's sphere holds the other.
      const isCone = Math.abs(sine) < 0.999;
      const end = radius > topRadius ? -half : half;
      kind = layout.CAPSULE;
      curve = isCone ? Math.min(radius, topRadius) : Math.max(radius, topRadius);
      floats[low] = isCone ? -half : end;
      floats[low + 1] = isCone ? half : end;
      floats[low + 2] = isCone ? (radius + topRadius) / 2 : curve;
      floats[layout.SWEEP / 4] = (shape.kind === "capsule" && shape.halfX) || 0;
      floats[layout.SWEEP / 4 + 1] = (shape.kind === "capsule" && shape.halfZ) || 0;
      floats[high] = isCone ? sine : 0;
      floats[high + 1] = isCone ? sine / Math.sqrt(1 - sine * sine) : 0;
    } else if (kind === layout.BOX && shape.kind !== "mesh" && facesNear < 2) {
      curve = 1e9;
    }
    const { thickness } = settings;
    floats[layout.CORE / 4] = kind === layout.CAPSULE ? curve : 0;
    this.record.u32[layout.KIND / 4] = kind;
    floats[layout.EXTENT / 4] = Math.min(obstacle.extent + thickness, Math.sqrt(squared) + clothRadius + 0.5);
    // A chord of length L dips L² / 8R below the circle through its ends. The obstacle must not show through.
    const dip = Math.min(Math.max(thickness, 0.001), curve / 2);
    floats[layout.SAFE_EDGE / 4] = Math.sqrt(8 * (curve + thickness) * dip);
    const isStout = kind === layout.CAPSULE && curve > STOUT;
    floats[layout.DIP / 4] = Math.max(isStout ? STOUT_DIP * thickness : Math.min(thickness / 2, MAX_DIP), 1e-4);
    floats[layout.SAFE_MOTION / 4] = Math.max((curve + thickness) / 2, sheet.spacing / 3);
  }
}

/** Stores `map` as a pose. */
function storePose(floats: Float32Array, at: number): void {
  mapToPose(map, pose);
  for (let k = 0; k < 7; k++) floats[at + k + (k < 3 ? 0 : 1)] = pose[k];
}

/** Of a quaternion's two signs, takes the one that is the short way round from this frame's. */
function alignQuaternion(floats: Float32Array, at: number): void {
  let dot = 0;
  for (let k = 0; k < 4; k++) dot += floats[at + k] * floats[layout.POSE / 4 + 4 + k];
  if (dot < 0) for (let k = 0; k < 4; k++) floats[at + k] = -floats[at + k];
}
