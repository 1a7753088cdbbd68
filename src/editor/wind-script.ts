import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { visibleAsNumber, visibleAsVector3 } from "babylonjs-editor-tools";
import { sceneOf } from "../babylon/saving/references.js";
import { ClothSystem } from "../babylon/system.js";

/** Sets the wind for all of a scene's cloth. Attach it to the scene, or to any one node. */
export class WindScript {
  /** In m/s. */
  @visibleAsVector3("Wind (m/s)")
  wind = new Vector3(4, 0, 1);

  /** Slow swells, as a share of the wind's speed. */
  @visibleAsNumber("Gusts", { min: 0, max: 2, step: 0.05, description: "Slow swells, as a share of the wind's speed" })
  gusts = 0.25;

  /** Eddies, as a share of the wind's speed. */
  @visibleAsNumber("Turbulence", { min: 0, max: 2, step: 0.05, description: "Eddies, as a share of the wind's speed" })
  turbulence = 0.3;

  /** The Editor calls this. */
  constructor(
    /** What the script is attached to. */
    readonly target: Scene | Node,
  ) {}

  /** The Editor calls this in the first frame. It sets the wind. */
  onStart(): void {
    const system = ClothSystem.of(sceneOf(this.target));
    system.wind.copyFrom(this.wind);
    system.gusts = Math.min(Math.max(this.gusts, 0), 2);
    system.turbulence = Math.min(Math.max(this.turbulence, 0), 2);
  }
}
