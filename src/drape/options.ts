import { badValue, checkBoolean, checkKeys, checkNumber } from "../checks.js";
import { TASK_OPTIONS, type TaskOptions } from "../simulation/long-task.js";

/** How to drape a cloth. */
export interface DrapeSettings extends TaskOptions {
  /** The most that any edge may lengthen or shorten, as a fraction. Lower values take more iterations. Default 0.005. */
  maxStrain?: number;
  /** The drape ends after this many iterations, at rest or not. Default 200. */
  maxIterations?: number;
  /**
   * Lets the weave shear as the fabric does when it is simulated, so that `maxStrain` holds for threads only. The drape is
   * then quicker, and nearer to where the simulation comes to rest. Default false.
   */
  shear?: boolean;
}

/** How a drape ended. */
export interface DrapeResult {
  /** How many it took. */
  iterations: number;
  /** Whether the cloth came to rest on its pins, within `maxStrain`, and with no triangle through another. */
  converged: boolean;
  /** The largest change in the length of an edge, as a fraction. */
  maxStrain: number;
}

export type DrapePlan = Required<Omit<DrapeSettings, keyof TaskOptions>>;

/** `more` names any other options that the caller takes. */
export function planDrape(options: DrapeSettings, ...more: string[]): DrapePlan {
  checkKeys("the options of drape()", options, ["maxStrain", "maxIterations", "shear", ...more, ...TASK_OPTIONS]);
  const { maxStrain = 0.005, maxIterations = 200, shear = false } = options;
  if (!Number.isInteger(maxIterations) || maxIterations < 1)
    throw badValue("maxIterations", maxIterations, "a whole number, 1 or more");
  return {
    maxStrain: checkNumber("maxStrain", maxStrain, 1e-4, 0.5, "a fraction"),
    maxIterations,
    shear: checkBoolean("shear", shear),
  };
}
