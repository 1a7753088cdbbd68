import { runLongTask } from "../simulation/long-task.js";
import type { Simulation } from "../simulation/simulation.js";
import { descend } from "./descent.js";
import { type DrapePlan, type DrapeResult, type DrapeSettings, planDrape } from "./options.js";

export type { DrapeResult, DrapeSettings };

export const REMOVED = "The cloth was removed or rebuilt while it was being draped. Await drape() first.";

const draping = new WeakSet<Simulation>();

/** Settles a cloth over its obstacles, with its pins at `pins.targets`. It is paused meanwhile, and unchanged if this fails. */
export async function drapeSimulation(cloth: Simulation, options: DrapeSettings = {}): Promise<DrapeResult> {
  return runLongTask(whilePaused(cloth, planDrape(options)), options);
}

function* whilePaused(cloth: Simulation, plan: DrapePlan): Generator<number, DrapeResult, void> {
  const { paused } = cloth;
  if (draping.has(cloth)) throw new Error("The cloth is being draped already. Await that first.");
  draping.add(cloth);
  cloth.paused = true;
  try {
    return yield* drapeWhile(cloth, plan, () => cloth.world.cloths.includes(cloth));
  } finally {
    cloth.paused = paused;
    draping.delete(cloth);
  }
}

/** The steps of a drape, which fails as soon as the cloth is no longer alive. */
export function* drapeWhile(
  cloth: Simulation,
  plan: DrapePlan,
  isAlive: () => boolean,
): Generator<number, DrapeResult, void> {
  const steps: Generator<number, DrapeResult | undefined, void> = descend(cloth, plan);
  try {
    for (;;) {
      if (!isAlive()) throw new Error(REMOVED);
      const piece = steps.next();
      if (piece.done) return piece.value!;
      yield piece.value;
    }
  } finally {
    steps.return(undefined);
  }
}
