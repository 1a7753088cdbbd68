import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { missingFeature } from "../../../simulation/features.js";
import type { World } from "../../../simulation/world.js";
import { physicsAddOn } from "./add-on.js";
import { type ClothColliderOptions, checkColliderOptions } from "../../options/collider.js";
import { type ClothCollider, SceneCollider } from "./collider.js";
import type { PhysicsBodies } from "./physics.js";
import { Tracker } from "./tracker.js";

export type { ClothCollider, ClothColliderOptions };

/** Keeps a world's obstacles in step with a scene: added colliders and physics bodies. */
export class SceneObstacles {
  /** Whether physics bodies are obstacles. */
  usePhysics = true;
  readonly colliders: SceneCollider[] = [];
  readonly tracker: Tracker;
  /** Made at the first reading, since the add-on may be turned on after the system is made. */
  physics: PhysicsBodies | undefined = undefined;
  private warned = false;

  constructor(
    private readonly scene: Scene,
    private readonly world: World,
  ) {
    this.tracker = new Tracker(world);
  }

  add(options: ClothColliderOptions): ClothCollider {
    checkColliderOptions(options);
    const collider = new SceneCollider({ ...options }, (gone) => {
      if (this.colliders.includes(gone)) this.colliders.splice(this.colliders.indexOf(gone), 1);
      this.tracker.remove(gone);
    });
    this.colliders.push(collider);
    this.tracker.add(collider);
    return collider;
  }

  /** Before a step. Obstacles further than `reach` metres from all cloth may be left out. */
  read(unitsPerMeter: number, reach = 0): void {
    const { tracker } = this;
    const engine = this.usePhysics ? (this.scene as { getPhysicsEngine?(): unknown }).getPhysicsEngine?.() : undefined;
    if (physicsAddOn.PhysicsBodies) {
      (this.physics ??= new physicsAddOn.PhysicsBodies(this.world, tracker)).read(engine, unitsPerMeter, reach);
      return;
    }
    tracker.read(unitsPerMeter, reach);
    if (engine && !this.warned)
      Logger.Warn(`${missingFeature("Meeting physics bodies", "physics").message} Or turn off usePhysics.`);
    this.warned ||= !!engine;
  }

  /** After a step: pushes back on bodies. */
  write(unitsPerMeter: number): void {
    this.physics?.write(unitsPerMeter);
  }

  dispose(): void {
    for (const collider of [...this.colliders]) collider.dispose();
    this.physics?.update(undefined);
  }
}
