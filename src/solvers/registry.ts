import { RealtimeSolver } from "./realtime/solver.js";
import type { ClothMode, SolverFactory } from "./solver.js";

/** The modes in this build. `simulation/all-features.ts` adds the rest, so that a real-time game need not ship them. */
export const solvers: Partial<Record<ClothMode, SolverFactory>> = {
  realtime: (host) => new RealtimeSolver(host),
};
