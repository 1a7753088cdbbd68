import { RealtimeSolver } from "./realtime/solver.js";
import type { ClothMode, SolverFactory } from "./solver.js";

/** The modes in this build. `all-modes.ts` adds the rest, so that a real-time game need not ship them. */
export const solvers: Partial<Record<ClothMode, SolverFactory>> = {
  realtime: (host) => new RealtimeSolver(host),
};

export function missingFeature(name: string): Error {
  return new Error(`${name} is not part of "babylon-cloth/realtime". Import from "babylon-cloth" instead.`);
}
