import type { Solver, SolverHost } from "../solver.js";

export function createDevelopableSolver(host: SolverHost): Solver {
  throw new Error("PLACEHOLDER");
}
