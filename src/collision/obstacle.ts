/** Shapes are in metres, about the obstacle's position. */
export type Shape =
  | { kind: "sphere"; radius: number }
  /** Two spheres on the y axis, at −halfLength (`radius`) and +halfLength (`topRadius`), and the cone between. */
  | { kind: "capsule"; halfLength: number; radius: number; topRadius: number }
  | { kind: "box"; halfX: number; halfY: number; halfZ: number }
  /** Solid below y = 0. */
  | { kind: "plane" };

/** A rigid solid in world space. Its owner sets `pose`, and may change the shape's sizes, before each step. */
export class Obstacle {
  /** Position x, y, z in metres, then a unit quaternion x, y, z, w. */
  readonly pose = Float64Array.of(0, 0, 0, 0, 0, 0, 1);
  readonly lastPose = Float64Array.of(0, 0, 0, 0, 0, 0, 1);
  /** A cloth meets the obstacle if its `collisionMask` shares a bit with this. */
  layers = 1;
  /** Replaces the cloth's own coefficient. */
  friction: number | undefined = undefined;
  enabled = true;

  constructor(readonly shape: Shape) {}

  /** Makes the present pose the last one too, so that the obstacle is not swept to it. */
  settle(): void {
    this.lastPose.set(this.pose);
  }
}

/** Obstacles that many cloths share: a world's, or a character's. */
export class ObstacleSet {
  readonly items: Obstacle[] = [];

  add(obstacle: Obstacle): void {
    obstacle.settle();
    this.items.push(obstacle);
  }

  remove(obstacle: Obstacle): void {
    const index = this.items.indexOf(obstacle);
    if (index >= 0) this.items.splice(index, 1);
  }

  /** Called once a frame, after poses are set and before any cloth steps. */
  beginFrame(): void {}

  /** Called once a frame, after all cloth has stepped. */
  endFrame(): void {
    for (let i = 0; i < this.items.length; i++) this.items[i].settle();
  }
}
