import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { type Views, castsShadow } from "./views.js";

/** Cloth counts as seen for this long after it last was, in seconds, so that a camera's shake does not toggle it. */
const LINGER = 0.25;
/** New cloth counts as seen for this long, so that it has fallen into place when a camera finds it. */
const SETTLING = 1;
/** Shadow maps' lists are searched once in this many frames. */
const SHADOW_PERIOD = 32;

/** Whether one cloth is seen, and how large. */
export class Visibility {
  /** The share of the screen's height that the cloth spans, or 0 if it is unseen. */
  size = Infinity;
  /** In scene units. It is constant, so that flapping does not change `size`. */
  readonly radius: number;
  private linger = SETTLING;
  /** Whether Babylon drew the mesh since the last look, as it does for a mirror. */
  private drawn = false;
  /** A bit for each of the scene's lights that the cloth casts a shadow from. */
  private shadows = 0;
  private looks = 0;
  private readonly observers: Observer<Mesh>[];

  constructor(
    private readonly meshes: readonly Mesh[],
    area: number,
  ) {
    this.radius = Math.sqrt(area / 2);
    this.observers = meshes.map((mesh) => mesh.onBeforeRenderObservable.add(() => (this.drawn = true)));
  }

  look(views: Views, seconds: number): void {
    const { meshes } = this;
    this.linger = this.drawn || this.isInView(views) ? Math.max(this.linger - seconds, LINGER) : this.linger - seconds;
    this.drawn = false;
    this.size = 0;
    if (this.linger > 0) for (let i = 0; i < meshes.length; i++) views.measure(meshes[i], this);
  }

  dispose(): void {
    this.meshes.forEach((mesh, i) => mesh.onBeforeRenderObservable.remove(this.observers[i]));
  }

  private isInView(views: Views): boolean {
    const { meshes } = this;
    const { lights } = meshes[0].getScene();
    if (this.looks-- <= 0) {
      this.looks = SHADOW_PERIOD;
      this.shadows = 0;
      for (let l = 0; l < lights.length; l++) if (castsShadow(meshes[0], lights[l])) this.shadows |= 1 << l;
    }
    for (let i = 0; i < meshes.length; i++) {
      const mesh = meshes[i];
      if (!mesh.isVisible || !mesh.isEnabled()) continue;
      if (views.see(mesh)) return true;
      for (let l = 0; this.shadows && l < lights.length; l++) {
        if (this.shadows & (1 << l) && "getShadowDirection" in lights[l] && views.see(mesh, lights[l])) return true;
      }
    }
    return false;
  }
}
