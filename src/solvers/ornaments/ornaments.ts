import type { ClothState, Constraint, Substep } from "../../collision/constraint.js";
import type { Block } from "../../kernels/heap.js";

export interface Patch {
  particles: Uint32Array;
  /** Added to the cloth's own, in kg. */
  mass: number;
}

/** Rigid patches embedded in a cloth. PLACEHOLDER */
export class Ornaments implements Constraint {
  constructor(
    private readonly cloth: ClothState,
    readonly patches: readonly Patch[],
  ) {}

  /** Adds the patches' mass to the particles'. */
  addMass(mass: Float32Array): void {}

  /** Masses or pins changed. */
  refresh(): void {}

  /** Makes each patch rigid. */
  apply(step: Substep): void {}

  /** Makes each patch rigid in any block of positions. */
  match(position: Block): void {}

  dispose(): void {}
}
