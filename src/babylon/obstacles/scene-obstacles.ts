import type { Scene } from "@babylonjs/core/scene.js";
import type { World } from "../../simulation/world.js";

// PLACEHOLDER
export type ClothColliderOptions = { shape: string };
export interface ClothCollider {
  dispose(): void;
}

/** Keeps a world's obstacles in step with a scene: added colliders and physics bodies. */
export class SceneObstacles {
  /** Whether physics bodies are obstacles. */
  usePhysics = true;

  constructor(
    private readonly scene: Scene,
    private readonly world: World,
  ) {}

  add(options: ClothColliderOptions): ClothCollider {
    throw new Error("PLACEHOLDER");
  }

  /** Before a step. */
  read(unitsPerMeter: number): void {}

  /** After a step: pushes back on bodies. */
  write(unitsPerMeter: number): void {}

  dispose(): void {}
}
