// PLACEHOLDER
export interface ObstacleOptions {
  collisionFilter?: (node: import("@babylonjs/core/node.js").Node) => boolean;
}

/** Every option is listed, even where its default is undefined. */
export const OBSTACLE_DEFAULTS: Readonly<ObstacleOptions> = { collisionFilter: undefined };

export function checkObstacleOptions(options: ObstacleOptions): void {}
