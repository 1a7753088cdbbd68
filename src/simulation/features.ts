import type { MeshShape } from "../collision/mesh-shape.js";
import { RealtimeSolver } from "../solvers/realtime/solver.js";
import type { Garment } from "./character/garment.js";
import type { bringBeforeWalls } from "./character/walls.js";
import type { Forces } from "./forces/forces.js";
import type { Orientation } from "./orientation.js";
import type { PushedBodies } from "./pushed-bodies.js";
import type { StepFeatures } from "./simulation.js";

/** The parts that "babylon-cloth/realtime" leaves out unless a game imports them. */
export interface Features extends StepFeatures {
  Garment?: typeof Garment;
  bringBeforeWalls?: typeof bringBeforeWalls;
  Forces?: typeof Forces;
  Orientation?: typeof Orientation;
  MeshShape?: typeof MeshShape;
  PushedBodies?: typeof PushedBodies;
}

/** The one table of them. Only importing an entry point or an add-on changes it. */
export const features: Features = { realtime: (host) => new RealtimeSolver(host) };
