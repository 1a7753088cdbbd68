import { ClothContacts } from "../collision/cloth-contacts.js";
import { Solids } from "../collision/solids.js";
import { Ornaments } from "../solvers/common/ornaments.js";
import { PlateBending } from "../solvers/common/plate-bending.js";
import { createDevelopableSolver } from "../solvers/developable/index.js";
import { createElasticSolver } from "../solvers/elastic/index.js";
import { createInextensibleSolver } from "../solvers/inextensible/index.js";
import { RealtimeSolver } from "../solvers/realtime/solver.js";
import { createShellSolver } from "../solvers/shell/index.js";
import { type Features, features } from "./features.js";
import { Orientation } from "./orientation.js";

/** Turns on every mode, and all else that typed arrays alone can use. */
export function enableAllFeatures(): void {
  Object.assign(features, {
    realtime: (host) => new RealtimeSolver(host, PlateBending),
    inextensible: createInextensibleSolver,
    elastic: createElasticSolver,
    developable: createDevelopableSolver,
    shell: createShellSolver,
    Orientation,
    Solids,
    ClothContacts,
    Ornaments,
  } satisfies Features);
}
