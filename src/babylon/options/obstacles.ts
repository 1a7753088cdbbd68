import type { Node } from "@babylonjs/core/node.js";
import { badValue } from "../../checks.js";

export interface ObstacleOptions {
  /**
   * Chooses what the cloth meets, among the physics bodies and colliders that have a node. It is asked about those near
   * the cloth in every frame. By default the cloth meets all that its `collisionMask` allows.
   */
  collisionFilter?: ((node: Node) => boolean) | null;
}

/** Every option is listed, even where its default is undefined. */
export const OBSTACLE_DEFAULTS: Readonly<ObstacleOptions> = { collisionFilter: undefined };

export function checkObstacleOptions({ collisionFilter }: ObstacleOptions): void {
  if (collisionFilter != null && typeof collisionFilter !== "function")
    throw badValue("collisionFilter", collisionFilter, "a function from a node to true or false");
}
