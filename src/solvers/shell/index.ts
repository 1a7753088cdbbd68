import type { Solver, SolverHost } from "../solver.js";
import { ShellSolver } from "./solver.js";

export function createShellSolver(host: SolverHost): Solver {
  return new ShellSolver(host);
}
