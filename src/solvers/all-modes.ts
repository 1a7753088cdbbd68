import { createDevelopableSolver } from "./developable/index.js";
import { createElasticSolver } from "./elastic/index.js";
import { createInextensibleSolver } from "./inextensible/index.js";
import { solvers } from "./registry.js";
import { createShellSolver } from "./shell/index.js";

export function registerAllModes(): void {
  solvers.inextensible = createInextensibleSolver;
  solvers.elastic = createElasticSolver;
  solvers.developable = createDevelopableSolver;
  solvers.shell = createShellSolver;
}
