import { Obstacle, type Shape } from "../../collision/obstacle.js";
import { poseToMap } from "../../collision/pose.js";
import { worldMatrixOf } from "../transforms.js";
import type { ClothColliderOptions } from "./collider-options.js";
import { frameAlong, placeRigidly, resize } from "./placement.js";

/** An obstacle that was added with `ClothSystem.addCollider`. */
export interface ClothCollider {
  /** What it was made from. To move a collider, give it a `node`. */
  readonly options: Readonly<ClothColliderOptions>;
  /** Cloth passes through it while this is false. */
  enabled: boolean;
  /** Removes it. Disposing of its node does so too. */
  dispose(): void;
}

const xyz = (v?: { x: number; y: number; z: number }): number[] => (v ? [v.x, v.y, v.z] : [0, 0, 0]);

function describe(options: ClothColliderOptions): [Shape, Float64Array] {
  switch (options.shape) {
    case "sphere":
      return [{ kind: "sphere", radius: options.radius }, frameAlong(xyz(), xyz(options.center))];
    case "plane":
      return [{ kind: "plane" }, frameAlong(xyz(options.normal), xyz(options.point))];
    case "box": {
      const [halfX, halfY, halfZ] = xyz(options.size).map((size) => size / 2);
      const turn = [...xyz(options.rotation), options.rotation?.w ?? 1];
      const length = Math.sqrt(turn.reduce((sum, part) => sum + part * part, 0));
      const frame = new Float64Array(16);
      poseToMap(Float64Array.of(...xyz(options.center), ...turn.map((part) => part / length)), frame);
      return [{ kind: "box", halfX, halfY, halfZ }, frame];
    }
    case "mesh":
      throw new Error("Mesh colliders are not available.");
    default: {
      const { radius } = options;
      const from = xyz(options.from);
      const half = xyz(options.to).map((to, k) => (to - from[k]) / 2);
      const halfLength = Math.sqrt(half.reduce((sum, part) => sum + part * part, 0));
      const frame = frameAlong(
        half,
        half.map((part, k) => from[k] + part),
      );
      if (options.shape === "cylinder") return [{ kind: "cylinder", halfLength, radius }, frame];
      return [{ kind: "capsule", halfLength, radius, topRadius: options.toRadius ?? radius }, frame];
    }
  }
}

export class Collider implements ClothCollider {
  enabled = true;
  readonly obstacle: Obstacle;
  private readonly base: Shape;
  private readonly frame: Float64Array;

  constructor(
    readonly options: Readonly<ClothColliderOptions>,
    private readonly onDispose: (collider: Collider) => void,
  ) {
    [this.base, this.frame] = describe(options);
    this.obstacle = new Obstacle({ ...this.base });
    this.obstacle.layers = options.layers ?? 1;
    this.obstacle.friction = options.friction;
    this.obstacle.staticFriction = options.staticFriction;
  }

  read(unitsPerMeter: number): void {
    const node = "node" in this.options ? this.options.node : undefined;
    if (node?.isDisposed()) return this.dispose();
    placeRigidly(this.frame, node ? worldMatrixOf(node).m : undefined, unitsPerMeter, this.obstacle.pose);
    resize(this.obstacle, this.base);
    this.obstacle.enabled = this.enabled;
  }

  dispose(): void {
    this.onDispose(this);
  }
}
