import type { Solver, SolverHost } from "../solver.js";

export function createElasticSolver(host: SolverHost): Solver {
  throw new Error("PLACEHOLDER");
}
