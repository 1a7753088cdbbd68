import type { Scene } from "@babylonjs/core/scene.js";
import type { World } from "../../simulation/world.js";
import type { BodyLink } from "./body-link.js";
import { BodySource } from "./body-source.js";
import { type ClothColliderOptions, checkColliderOptions } from "./collider-options.js";
import { type ClothCollider, Collider } from "./collider.js";
import { PhysicsBodies } from "./physics.js";
import { Tracker } from "./tracker.js";

export type { ClothCollider, ClothColliderOptions };

/** Keeps a world's obstacles in step with a scene: added colliders and physics bodies. */
export class SceneObstacles {
  /** Whether physics bodies are obstacles. */
  usePhysics = true;
  readonly colliders: Collider[] = [];
  readonly tracker: Tracker;
  readonly physics: PhysicsBodies;
  /** The cloths that push bodies in this frame. They list themselves as they are read. */
  readonly pushing: BodyLink[] = [];
  /** Rises when bodies come or go. */
  version = 0;
  /** The length of this frame, once a cloth has been read. */
  seconds = 0;

  constructor(
    scene: Scene,
    private readonly world: World,
  ) {
    this.tracker = new Tracker(world);
    this.physics = new PhysicsBodies(scene, this.tracker);
  }

  add(options: ClothColliderOptions): ClothCollider {
    checkColliderOptions(options);
    const collider = new Collider({ ...options }, (gone) => {
      if (this.colliders.includes(gone)) this.colliders.splice(this.colliders.indexOf(gone), 1);
      this.tracker.remove(gone);
    });
    this.colliders.push(collider);
    this.tracker.add(collider);
    return collider;
  }

  /** Before a step. Obstacles further than `reach` metres from all cloth may be left out. */
  read(unitsPerMeter: number, reach = 0): void {
    const { physics, tracker } = this;
    if (physics.update(this.usePhysics)) this.version++;
    tracker.read(unitsPerMeter, reach);
    // A body that was found to have a new shape must not be missing for a frame.
    if (physics.update(this.usePhysics)) {
      this.version++;
      tracker.read(unitsPerMeter, reach);
    }
    let pushes = false;
    for (let i = 0; i < this.world.cloths.length; i++) pushes ||= this.world.cloths[i].settings.pushBodies;
    for (let i = 0; pushes && i < tracker.active.length; i++) {
      const source = tracker.active[i];
      if (source instanceof BodySource) source.weigh(unitsPerMeter);
    }
  }

  /** After a step: pushes back on bodies. */
  write(unitsPerMeter: number): void {
    const { pushing, tracker, seconds } = this;
    if (seconds > 0) tracker.seconds = seconds;
    while (pushing.length > 0) pushing.pop()!.pushPins(seconds);
    for (let i = 0; seconds > 0 && i < tracker.active.length; i++) {
      const source = tracker.active[i];
      if (source instanceof BodySource) source.push(seconds, unitsPerMeter);
    }
  }

  dispose(): void {
    for (const collider of [...this.colliders]) collider.dispose();
    this.physics.update(false);
  }
}
