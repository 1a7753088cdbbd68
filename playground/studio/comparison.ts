import { Viewport } from "@babylonjs/core/Maths/math.viewport.js";
import type { Stage } from "../../scenes/stage.js";
import type { SavedCloth } from "../../src/index.js";
import type { Source } from "./studio.js";

/** A second stage with earlier settings, drawn on the left of the one that is edited, in the same weather and view. */
export class Comparison {
  constructor(
    readonly source: Source,
    readonly settings: SavedCloth,
    readonly stage: Stage,
    private readonly edited: Stage,
  ) {
    stage.camera.viewport = new Viewport(0, 0, 0.5, 1);
    edited.camera.viewport = new Viewport(0.5, 0, 0.5, 1);
    // Clearing would wipe the other half too.
    edited.scene.autoClear = false;
  }

  advance(seconds: number): void {
    const { wind, gusts, turbulence } = this.edited.system;
    Object.assign(this.stage.system, { wind: wind.clone(), gusts, turbulence });
    this.stage.advance(seconds);
  }

  /** Returns whether all of it was ready to be drawn. */
  render(): boolean {
    const { scene, camera } = this.stage;
    const { target, alpha, beta, radius, fov } = this.edited.camera;
    camera.target.copyFrom(target);
    Object.assign(camera, { alpha, beta, radius, fov });
    const wasReady = scene.isReady();
    scene.render();
    return wasReady;
  }

  dispose(): void {
    this.stage.scene.dispose();
    this.edited.camera.viewport = new Viewport(0, 0, 1, 1);
    this.edited.scene.autoClear = true;
  }
}
