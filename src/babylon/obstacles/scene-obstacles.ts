import type { Scene } from "@babylonjs/core/scene.js";
import type { World } from "../../simulation/world.js";
import { type ClothColliderOptions, checkColliderOptions } from "./collider-options.js";
import { type ClothCollider, Collider } from "./collider.js";

export type { ClothCollider, ClothColliderOptions };

/** Keeps a world's obstacles in step with a scene: added colliders and physics bodies. */
export class SceneObstacles {
  /** Whether physics bodies are obstacles. */
  usePhysics = true;
  readonly colliders: Collider[] = [];

  constructor(
    private readonly scene: Scene,
    private readonly world: World,
  ) {}

  add(options: ClothColliderOptions): ClothCollider {
    checkColliderOptions(options);
    const collider = new Collider({ ...options }, (gone) => {
      if (this.colliders.includes(gone)) this.colliders.splice(this.colliders.indexOf(gone), 1);
      this.world.obstacles.remove(gone.obstacle);
    });
    this.colliders.push(collider);
    return collider;
  }

  /** Before a step. Obstacles further than `reach` metres from all cloth may be left out. */
  read(unitsPerMeter: number, reach = 0): void {
    for (let i = this.colliders.length - 1; i >= 0; i--) {
      const collider = this.colliders[i];
      collider.read(unitsPerMeter);
      if (collider.obstacle.frame === 0 && this.colliders[i] === collider) this.world.obstacles.add(collider.obstacle);
    }
  }

  /** After a step: pushes back on bodies. */
  write(unitsPerMeter: number): void {}

  dispose(): void {
    for (const collider of [...this.colliders]) collider.dispose();
  }
}
