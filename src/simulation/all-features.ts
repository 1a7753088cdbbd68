import { ClothContacts } from "../collision/cloth-contacts.js";
import { enableSolids } from "../collision/solids.js";
import { createDevelopableSolver } from "../solvers/developable/index.js";
import { createElasticSolver } from "../solvers/elastic/index.js";
import { createInextensibleSolver } from "../solvers/inextensible/index.js";
import { Ornaments } from "../solvers/common/ornaments.js";
import { solvers } from "../solvers/registry.js";
import { createShellSolver } from "../solvers/shell/index.js";
import { features } from "./features.js";

/** Turns on every mode and feature that needs no Babylon. */
export function enableAllFeatures(): void {
  solvers.inextensible = createInextensibleSolver;
  solvers.elastic = createElasticSolver;
  solvers.developable = createDevelopableSolver;
  solvers.shell = createShellSolver;
  enableSolids();
  features.ClothContacts = ClothContacts;
  features.Ornaments = Ornaments;
}
