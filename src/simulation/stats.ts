import { measureThreadStrain, threadBundles } from "../cooking/thread-bundles.js";
import type { ClothMode, Solver } from "../solvers/solver.js";
import type { Simulation } from "./simulation.js";

/** A cloth's state and cost. */
export interface ClothStats {
  /** The solver now in use, which `closeUp` may have swapped. */
  mode: ClothMode;
  particles: number;
  /** Substeps per 1/60 s now in use. */
  substeps: number;
  /** The largest stretch of any warp or weft edge, as a fraction. */
  maxStrain: number;
  meanStrain: number;
  /** The time that simulating a frame takes, in milliseconds, averaged over about ten. */
  stepTime: number;
  /** Whether the cloth is not being simulated: at rest, unseen or too small to see. */
  asleep: boolean;
  /** False while `"inextensible"` or `"developable"` cannot hold `maxStrain`, as when pins are pulled apart. */
  limitMet: boolean;
}

export function measureStats(cloth: Simulation, solver: Solver): ClothStats {
  const strain = new Float64Array(2);
  const points = solver.present ? cloth.drawn : cloth.particles.position;
  if (solver.measureStrain) solver.measureStrain(strain);
  else measureThreadStrain(cloth.sheet.derive(threadBundles), points.f32, strain);
  return {
    mode: cloth.settings.mode,
    particles: cloth.sheet.count,
    substeps: Math.ceil(cloth.lodScale * cloth.fullSubsteps),
    maxStrain: strain[0],
    meanStrain: strain[1],
    stepTime: cloth.stepped ? cloth.stepTime : 0,
    asleep: cloth.paused || (!cloth.stepped && cloth.sleep.asleep),
    limitMet: solver.limitMet ?? true,
  };
}
