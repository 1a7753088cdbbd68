import type { ClothState, Constraint, Substep } from "./constraint.js";

/** Keeps a cloth from passing through itself (`selfCollision`) and through other cloth (`clothCollision`). PLACEHOLDER */
export class ClothContacts implements Constraint {
  /** `peers` is the live list of the world's cloths that have `clothCollision`; their substeps are interleaved in time. */
  constructor(
    private readonly cloth: ClothState,
    private readonly peers: readonly ClothState[],
  ) {}

  apply(step: Substep): void {}

  dispose(): void {}
}
