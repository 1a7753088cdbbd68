import { Obstacle, type ObstacleSet, type Shape } from "../collision/obstacle.js";
import { checkChoice, checkKeys, checkNumber, checkNumbers } from "../checks.js";

/** A solid, in metres, about its `position`. */
export type ColliderDefinition = {
  /** x, y, z. By default the origin. */
  position?: ArrayLike<number>;
  /** A quaternion: x, y, z, w. By default no turn. */
  rotation?: ArrayLike<number>;
  /** Coulomb coefficient. By default each cloth uses its own. */
  friction?: number;
  /** A cloth meets the collider if its `collisionMask` shares a bit with this. Default 1. */
  layers?: number;
} & (
  | { shape: "sphere"; radius: number }
  /** Along y. `length` is between the centres of its ends, and `topRadius` tapers it. */
  | { shape: "capsule"; length: number; radius: number; topRadius?: number }
  | { shape: "cylinder"; length: number; radius: number }
  /** `size` holds the three full widths. */
  | { shape: "box"; size: ArrayLike<number> }
  /** Endless, and solid below its own y = 0. */
  | { shape: "plane" }
);

/** One obstacle of a `ClothWorld`. */
export interface Collider {
  /** Sweeps the collider to a pose over the next step. */
  moveTo(position: ArrayLike<number>, rotation?: ArrayLike<number>): void;
  /** Removes it from its world. */
  dispose(): void;
}

const SIZES = {
  sphere: ["radius"],
  capsule: ["length", "radius", "topRadius"],
  cylinder: ["length", "radius"],
  box: ["size"],
  plane: [],
};

function shapeOf(definition: ColliderDefinition): Shape {
  const kind = checkChoice("The collider's shape", definition?.shape, Object.keys(SIZES) as (keyof typeof SIZES)[]);
  checkKeys(`a ${kind} collider`, definition, ["shape", "position", "rotation", "friction", "layers", ...SIZES[kind]]);
  const size = (name: string, value: unknown): number => checkNumber(`The ${kind}'s ${name}`, value, 0, 1e9, "metres");
  if (definition.shape === "plane") return { kind: "plane" };
  if (definition.shape === "box") {
    const [halfX, halfY, halfZ] = Array.from(
      checkNumbers("size", definition.size, 3),
      (width) => size("size", width) / 2,
    );
    return { kind: "box", halfX, halfY, halfZ };
  }
  const radius = size("radius", definition.radius);
  if (definition.shape === "sphere") return { kind: "sphere", radius };
  const halfLength = size("length", definition.length) / 2;
  if (definition.shape === "cylinder") return { kind: "cylinder", halfLength, radius };
  return { kind: "capsule", halfLength, radius, topRadius: size("topRadius", definition.topRadius ?? radius) };
}

export class CoreCollider implements Collider {
  private readonly obstacle: Obstacle;

  constructor(
    private readonly set: ObstacleSet,
    definition: ColliderDefinition,
  ) {
    const obstacle = (this.obstacle = new Obstacle(shapeOf(definition)));
    const { friction, layers = 1, position = [0, 0, 0], rotation } = definition;
    obstacle.friction = friction === undefined ? undefined : checkNumber("friction", friction, 0, 100);
    obstacle.layers = checkNumber("layers", layers, -(2 ** 31), 2 ** 32 - 1, "32 bits");
    this.moveTo(position, rotation);
    set.add(obstacle);
  }

  moveTo(position: ArrayLike<number>, rotation?: ArrayLike<number>): void {
    const { pose } = this.obstacle;
    checkNumbers("position", position, 3);
    if (rotation) {
      const q = checkNumbers("rotation", rotation, 4);
      const length = Math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
      if (length === 0) throw new Error("rotation is all zeros. Give a quaternion, such as [0, 0, 0, 1].");
      for (let k = 0; k < 4; k++) pose[3 + k] = q[k] / length;
    }
    pose.set(position);
  }

  dispose(): void {
    this.set.remove(this.obstacle);
  }
}
