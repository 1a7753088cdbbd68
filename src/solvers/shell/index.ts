import type { Solver, SolverHost } from "../solver.js";

export function createShellSolver(host: SolverHost): Solver {
  throw new Error("PLACEHOLDER");
}
