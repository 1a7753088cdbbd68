import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** Tells which meshes are in a scene, and not in an asset container or removed, without a search in every frame. */
export class Presence {
  private readonly absent = new WeakSet<AbstractMesh>();
  private count = -1;
  /** Whether meshes may have come to the scene since the last `read`. */
  private changed = true;
  private readonly observer;

  constructor(private readonly scene: Scene) {
    this.observer = scene.onMeshRemovedObservable.add((mesh) => {
      this.absent.add(mesh);
      this.count = -1;
    });
  }

  add(mesh: AbstractMesh): void {
    if (!this.scene.meshes.includes(mesh)) this.absent.add(mesh);
  }

  /** Babylon announces new meshes from a timer, which would be late. */
  read(): void {
    this.changed = this.scene.meshes.length !== this.count;
    this.count = this.scene.meshes.length;
  }

  has(mesh: AbstractMesh): boolean {
    if (this.changed && this.absent.has(mesh) && this.scene.meshes.includes(mesh)) this.absent.delete(mesh);
    return !this.absent.has(mesh);
  }

  dispose(): void {
    this.scene.onMeshRemovedObservable.remove(this.observer);
  }
}
