import type { Solver, SolverHost } from "../solver.js";

export function createInextensibleSolver(host: SolverHost): Solver {
  throw new Error("PLACEHOLDER");
}
