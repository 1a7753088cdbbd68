import type { ClothMode } from "../solvers/solver.js";

/** A cloth's state and cost. */
export interface ClothStats {
  /** The solver now in use, which `closeUp` may have swapped. */
  mode: ClothMode;
  /** The number of simulated points. */
  particles: number;
  /** Substeps per 1/60 s now in use. */
  substeps: number;
  /** The largest stretch of any warp or weft edge, as a fraction. */
  maxStrain: number;
  /** The mean stretch of those edges. */
  meanStrain: number;
  /** The time that simulating a frame takes, in milliseconds, averaged over about ten. */
  stepTime: number;
  /** Whether the cloth is not being simulated: at rest, unseen or too small to see. */
  asleep: boolean;
  /** False while `"inextensible"` or `"developable"` cannot hold `maxStrain`, as when pins are pulled apart. */
  limitMet: boolean;
}
