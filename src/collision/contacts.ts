import type { ClothState, Constraint, Substep } from "./constraint.js";
import type { ObstacleSet } from "./obstacle.js";

/** Keeps one cloth out of obstacles. PLACEHOLDER */
export class ObstacleContacts implements Constraint {
  /** The world's obstacles, and any others that this cloth meets. */
  readonly sets: ObstacleSet[] = [];

  constructor(private readonly cloth: ClothState) {}

  /** Finds the obstacles near the cloth. */
  beginFrame(seconds: number): void {}

  /** Whether any obstacle is near in this frame. */
  get near(): boolean {
    return false;
  }

  /** Whether a near obstacle moved, appeared or went away in this frame. It wakes a sleeping cloth. */
  get disturbed(): boolean {
    return false;
  }

  apply(step: Substep): void {}

  dispose(): void {}
}
