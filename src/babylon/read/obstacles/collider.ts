import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { missingFeature } from "../../../checks.js";
import { Obstacle, type Shape } from "../../../collision/obstacle.js";
import type { ClothColliderOptions } from "../../options/collider.js";
import type { meshPieces } from "./mesh-form.js";
import { type Form, Piece, lengthOf, meshesOf, primitiveForm } from "./piece.js";
import { Source } from "./source.js";

/** An obstacle that was added with `ClothSystem.addCollider`. */
export interface ClothCollider {
  /** What it was made from. To move a collider, give it a `node`. */
  readonly options: Readonly<ClothColliderOptions>;
  /** Cloth passes through it while this is false. */
  enabled: boolean;
  /** Removes it. Disposing of its node does so too. */
  dispose(): void;
}

/** How far a mesh reaches from its own origin. */
export function radiusOf(mesh: AbstractMesh): number {
  if (mesh.skeleton || mesh.morphTargetManager || mesh.hasThinInstances) return Infinity;
  const { center, radius } = mesh.getBoundingInfo().boundingSphere;
  return center.length() + radius;
}

export class SceneCollider extends Source implements ClothCollider {
  enabled = true;
  private readonly form: Form | undefined;

  constructor(
    readonly options: Readonly<ClothColliderOptions>,
    private readonly features: { meshPieces?: typeof meshPieces },
    private readonly onDispose: (collider: SceneCollider) => void,
  ) {
    super(options.shape === "mesh" ? options.mesh : (options.node ?? undefined));
    if (options.shape === "mesh") {
      const [first] = meshesOf(options.mesh);
      if (!first)
        throw new Error(`"${options.mesh.name}" has no triangles, nor has any mesh below it. Give a mesh that has.`);
      this.radius = first === options.mesh && !options.deforms ? radiusOf(first) : Infinity;
    } else {
      const [shape, frame] = (this.form = primitiveForm(options));
      const probe = new Obstacle(shape as Shape);
      probe.update();
      if (!this.node) this.sphere.set(frame.subarray(12, 15));
      this.radius = probe.extent + (this.node ? lengthOf(frame.subarray(12)) : 0);
    }
  }

  override locate(): boolean {
    if (!this.node?.isDisposed()) return super.locate() && this.enabled;
    this.dispose();
    return false;
  }

  build(): Piece[] {
    const { options } = this;
    if (options.shape === "mesh" && !this.features.meshPieces) throw missingFeature("A mesh collider", "physics");
    const pieces =
      options.shape === "mesh"
        ? this.features.meshPieces!(meshesOf(options.mesh), options.solid, options.deforms)
        : [new Piece(this.form!, this.node)];
    for (const { input } of pieces) {
      input.layers = options.layers ?? 1;
      input.friction = options.friction;
      input.staticFriction = options.staticFriction;
    }
    return pieces;
  }

  dispose(): void {
    this.onDispose(this);
  }
}
