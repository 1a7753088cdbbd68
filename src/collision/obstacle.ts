import { poseToMap } from "./pose.js";
import type { RigidBody } from "./rigid-body.js";
import type { Surface } from "./surface.js";

/** Shapes are in metres, about the obstacle's position. */
export type Shape =
  | { kind: "sphere"; radius: number }
  /** Two spheres on the y axis, at −halfLength (`radius`) and +halfLength (`topRadius`), and the cone between. With `halfX` and `halfZ` it is swept over that rectangle, into a rounded box. */
  | { kind: "capsule"; halfLength: number; radius: number; topRadius: number; halfX?: number; halfZ?: number }
  /** Along the y axis. */
  | { kind: "cylinder"; halfLength: number; radius: number }
  | { kind: "box"; halfX: number; halfY: number; halfZ: number }
  /** Solid below y = 0. */
  | { kind: "plane" }
  /** Cloth behind a solid mesh is brought out. If `solid` is not given, a closed mesh is, unless the cloth starts in it. */
  | { kind: "mesh"; surface: Surface; solid?: boolean };

export type Primitive = Exclude<Shape, { kind: "mesh" }>;

/** A plane is a box this big, in metres. */
const ENDLESS = 1e9;

/** A rigid solid in world space. Its owner sets `pose`, and may change the shape's sizes, before each step. */
export class Obstacle {
  /** Position x, y, z in metres, then a unit quaternion x, y, z, w. */
  readonly pose = Float64Array.of(0, 0, 0, 0, 0, 0, 1);
  readonly lastPose = Float64Array.of(0, 0, 0, 0, 0, 0, 1);
  /** A cloth meets the obstacle if its `collisionMask` shares a bit with this. */
  layers = 1;
  /** Replaces the cloth's own coefficient. */
  friction: number | undefined = undefined;
  /** The coefficient while the cloth does not slip, if it is higher. */
  staticFriction: number | undefined = undefined;
  enabled = true;
  /** Whether cloth that is pinned inside it, and mostly lies inside it, ignores it: a cape in a character's capsule. */
  mayEnclose = false;
  /** What it is part of, if cloth can push it. */
  body: RigidBody | undefined = undefined;

  // The rest is derived by `update`.
  /** `pose` as a map. */
  readonly map = new Float64Array(16);
  /** The box round the shape in its own space: least x, y, z, then greatest. */
  readonly box = new Float64Array(6);
  /** The radius of a sphere about the position that holds the shape. */
  extent = 0;
  /** How far the position moved in this frame, and a bound on the angle that it turned. */
  shift = 0;
  turn = 0;
  /** Whether the pose or the size changed in this frame. */
  moved = false;
  /** Rises by one a frame while the motion is unbroken. */
  frame = 0;

  constructor(public shape: Shape) {}

  /** Makes the present pose the last one too, so that the obstacle is not swept to it. */
  settle(): void {
    this.lastPose.set(this.pose);
    this.frame++;
  }

  update(): void {
    const { pose, lastPose, box } = this;
    let shift = 0;
    let same = 0;
    let opposite = 0;
    for (let k = 0; k < 3; k++) shift += (pose[k] - lastPose[k]) * (pose[k] - lastPose[k]);
    for (let k = 3; k < 7; k++) {
      same += (pose[k] - lastPose[k]) * (pose[k] - lastPose[k]);
      opposite += (pose[k] + lastPose[k]) * (pose[k] + lastPose[k]);
    }
    this.shift = Math.sqrt(shift);
    this.turn = 2 * Math.sqrt(Math.min(same, opposite));
    const before = this.extent;
    this.measure();
    let extent = 0;
    for (let k = 0; k < 3; k++) extent += Math.max(box[k] * box[k], box[3 + k] * box[3 + k]);
    this.extent = Math.sqrt(extent);
    // Matrices are float32, so sizes that come from them flicker in their last digits.
    this.moved = this.shift > 1e-6 || this.turn > 1e-6 || Math.abs(this.extent - before) > 1e-6;
    if (this.shape.kind === "mesh") this.moved ||= this.shape.surface.swell > 1e-6;
    poseToMap(pose, this.map);
    this.frame++;
  }

  /** Brings `box` up to date. */
  measure(): void {
    const { shape, box } = this;
    if (shape.kind === "mesh") return box.set(shape.surface.box);
    if (shape.kind === "plane") {
      box.fill(ENDLESS, 3);
    } else if (shape.kind === "box") {
      box[3] = shape.halfX;
      box[4] = shape.halfY;
      box[5] = shape.halfZ;
    } else {
      box[3] = box[4] = box[5] = shape.kind === "capsule" ? Math.max(shape.radius, shape.topRadius) : shape.radius;
      if (shape.kind === "capsule") {
        box[3] += shape.halfX ?? 0;
        box[4] += shape.halfLength;
        box[5] += shape.halfZ ?? 0;
      }
      if (shape.kind === "cylinder") box[4] = shape.halfLength;
    }
    for (let k = 0; k < 3; k++) box[k] = -box[3 + k];
    if (shape.kind === "plane") box[4] = 0;
  }
}

/** Obstacles that many cloths share: a world's, or a character's. */
export class ObstacleSet {
  readonly items: Obstacle[] = [];
  /** Whether the poses are of this frame. The world passes over a set that is not: that of a character whose cloth is paused. */
  posed = true;
  private missedFrames = false;

  /** With `onDemand`, the owner sets `posed` in each frame in which the set is needed. */
  constructor(private readonly onDemand = false) {}

  add(obstacle: Obstacle): void {
    obstacle.settle();
    this.items.push(obstacle);
  }

  remove(obstacle: Obstacle): void {
    const index = this.items.indexOf(obstacle);
    if (index >= 0) this.items.splice(index, 1);
  }

  /** Called once a frame, after poses are set and before any cloth steps. */
  beginFrame(): void {
    for (let i = 0; this.posed && i < this.items.length; i++) {
      if (this.missedFrames) this.items[i].frame++;
      this.items[i].update();
    }
    this.missedFrames = !this.posed;
  }

  /** Called once a frame, after all cloth has stepped. */
  endFrame(): void {
    for (let i = 0; this.posed && i < this.items.length; i++) this.items[i].lastPose.set(this.items[i].pose);
    this.posed = !this.onDemand;
  }
}
