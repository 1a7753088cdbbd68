import type { Solver, SolverHost } from "../solver.js";
import { InextensibleSolver } from "./solver.js";

export function createInextensibleSolver(host: SolverHost): Solver {
  return new InextensibleSolver(host);
}
