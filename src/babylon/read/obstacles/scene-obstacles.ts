import type { Node } from "@babylonjs/core/node.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { missingFeature } from "../../../checks.js";
import type { FrameInput } from "../../../simulation/frame.js";
import type { FrameRunner } from "../../../simulation/runner.js";
import type { CharacterOptions } from "../../options/character.js";
import { type ClothColliderOptions, checkColliderOptions } from "../../options/collider.js";
import type { ObstacleOptions } from "../../options/obstacles.js";
import { type ClothCollider, SceneCollider } from "./collider.js";
import type { meshPieces } from "./mesh-form.js";
import type { PhysicsBodies } from "./physics.js";
import { Tracker } from "./tracker.js";

export interface PhysicsFeatures {
  PhysicsBodies?: typeof PhysicsBodies;
  meshPieces?: typeof meshPieces;
}

/** Reads a scene's obstacles: added colliders and physics bodies. */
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
    runner: FrameRunner,
    private readonly input: FrameInput,
    private readonly features: PhysicsFeatures,
  ) {
    this.tracker = new Tracker(runner);
  }

  add(options: ClothColliderOptions): ClothCollider {
    checkColliderOptions(options);
    const collider = new SceneCollider({ ...options }, this.features, (gone) => {
      if (this.colliders.includes(gone)) this.colliders.splice(this.colliders.indexOf(gone), 1);
      this.tracker.remove(gone);
    });
    this.colliders.push(collider);
    this.tracker.add(collider);
    return collider;
  }

  /** Before a step. Obstacles further than `reach` metres from all cloth may be left out. */
  read(unitsPerMeter: number, pushes: boolean, reach = 0): void {
    const { tracker, features } = this;
    const { obstacles, bodies } = this.input;
    const engine = this.usePhysics ? (this.scene as { getPhysicsEngine?(): unknown }).getPhysicsEngine?.() : undefined;
    this.physics ??= features.PhysicsBodies && new features.PhysicsBodies(tracker, bodies);
    if (this.physics) this.physics.read(engine, unitsPerMeter, pushes, reach);
    else tracker.read(unitsPerMeter, reach);
    if (engine && !this.physics && !this.warned) {
      Logger.Warn(`${missingFeature("Meeting physics bodies", "physics").message} Or turn off usePhysics.`);
      this.warned = true;
    }
    let count = 0;
    for (let s = 0; s < tracker.active.length; s++) {
      const { pieces } = tracker.active[s];
      for (let i = 0; i < pieces.length; i++) obstacles[count++] = pieces[i].input;
    }
    obstacles.length = count;
  }

  /** Lists those that a cloth may meet: not its own meshes, nor what carries its character, nor what its filter refuses. */
  choose(
    { node, input, output }: { node: Node; input: { obstacles: number[] }; output: { bounds: Float64Array } },
    meshes: readonly unknown[],
    { collisionFilter, character }: ObstacleOptions & Pick<CharacterOptions, "character">,
  ): void {
    const { tracker } = this;
    let count = 0;
    for (let s = 0, place = 0; s < tracker.active.length; s++) {
      const source = tracker.active[s];
      const far = source.node && !tracker.isNear(source, output.bounds);
      const refused = far || (character && source.carries?.(character));
      for (let i = 0; i < source.pieces.length; i++, place++) {
        const own = source.pieces[i].node;
        if (refused || own === node || meshes.includes(own)) continue;
        if (!own || !collisionFilter || collisionFilter(own)) input.obstacles[count++] = place;
      }
    }
    input.obstacles.length = count;
  }

  dispose(): void {
    for (const collider of [...this.colliders]) collider.dispose();
    this.physics?.update(undefined);
    this.physics?.dispose();
  }
}
