import type { ClothState, Constraint, Substep } from "../../collision/constraint.js";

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

  dispose(): void {}
}
