import type { ClothState, ContactSettings, Substep } from "../collision/constraint.js";
import type { ObstacleContacts } from "../collision/contacts.js";
import type { Block } from "../kernels/heap.js";
import type { Ornaments } from "./common/ornaments.js";

/** The solver that moves a cloth. */
export type ClothMode = "realtime" | "inextensible" | "elastic" | "developable" | "shell";

/** A material, in SI units. */
export interface Fabric {
  /** Mass per area, in kg/m². */
  density: number;
  /** Membrane stiffness along the threads, in N/m. Only `elastic` and `shell` stretch. */
  stretch: number;
  /** Shear modulus, in N/m. Low values drape round a shape; high ones fold like paper. */
  shear: number;
  /** Bending rigidity, in N·m. Higher values give wider folds. */
  bend: number;
  /** Poisson's ratio, from 0 to 0.49. Only `shell` uses it. */
  poisson: number;
  /** Resistance to motion between neighbouring particles, in N·s/m. Higher values calm ripples. */
  damping: number;
  /** Drag coefficient, face on to the air. */
  drag: number;
  /** Lift coefficient. Higher values flutter more. */
  lift: number;
}

export interface SolverSettings extends ContactSettings {
  mode: ClothMode;
  fabric: Readonly<Fabric>;
  maxStrain: number;
  substeps: number | "auto";
  passes: number | "auto";
  clampPins: boolean;
}

/** The cloth as a solver sees it: the state, and the stages that all modes share. */
export interface SolverHost extends ClothState {
  readonly settings: Readonly<SolverSettings>;
  /** The pinned particles. Replaced whole when they change. */
  readonly pinned: Uint32Array;
  /** The images of x, y and z under the rotation from `sheet.rest` to the mesh's pose. Kept up only for `clampPins`. */
  readonly orientation: Float64Array;
  /** In m/s². */
  readonly gravity: Float64Array;
  /** The speed of the wind past the pins, in m/s. */
  readonly airSpeed: number;
  /** The share of its usual work that the cloth is given, for level of detail. */
  readonly lodScale: number;
  /** How far the body that wears the cloth stretches it beyond its size, as a fraction. */
  readonly overstretch: number;
  readonly contacts: ObstacleContacts;
  readonly ornaments: Ornaments | undefined;
  /** Fills `acceleration` with gravity, air and, if `damped`, relative damping. Stable when held for `seconds`. */
  accelerate(seconds: number, damped: boolean): void;
  /** previous = position; velocity += h · acceleration; position += h · velocity; then `movePins`. */
  predict(step: Substep): void;
  /** Puts the pins where they belong at the substep's end. */
  movePins(step: Substep): void;
  /**
   * Applies the soft constraints, and then the hard ones that particles can rest on. Returns the address of a vector
   * for each particle, the normal of what it rests on or 0; or 0 if there are none. It lasts until the next call.
   */
  findSupports(step: Substep): number;
  /** Applies every constraint: ornaments, motion limits, self collision, obstacles. */
  collide(step: Substep): void;
  /** Adds to `velocity` all that moved the particles since `predict`. */
  updateVelocities(step: Substep): void;
}

/** What code outside a solver may know of it, in place of its mode. */
export interface SolverTraits {
  /** Threads stretch far, as a knit's do. */
  readonly stretches?: boolean;
  /** Its cost is in proportion to particles times substeps. */
  readonly linearCost?: boolean;
  /** Frames are drawn between two solved states, which adds no stretch, and not ahead of the last one. */
  readonly interpolates?: boolean;
  /** It keeps velocities of its own, and reads the particles' only in `takeOver`. */
  readonly keepsVelocities?: boolean;
}

export interface Solver extends SolverTraits {
  /** Substeps per 1/60 s when the user sets none. Read in each frame. */
  readonly defaultSubsteps: number;
  /** False if the latest substep ended over `maxStrain`. */
  readonly limitMet?: boolean;
  /** Settings, pins or masses changed. Also called before the first step. */
  refresh(): void;
  /** Takes over from the shared positions and velocities: after a swap, a reset, or a change of substep. */
  restart(): void;
  /** Another mode has been moving the cloth, and may have left it stretched. Called after `restart`. */
  takeOver?(): void;
  /** Advances the shared `previous`, `position` and `velocity`. */
  step(step: Substep): void;
  /** Whether clones may share this frame's first pass over the threads, between `beginStep` and `endStep`. */
  readonly canShareLanes?: boolean;
  beginStep?(step: Substep): void;
  endStep?(step: Substep, withThreads: boolean): void;
  /** Corrects the frame about to be drawn, whose pins are in place. */
  present?(drawn: Block): void;
  /** Moves private state by a rigid transform, laid out as `ClothState.carried`. */
  carry?(transform: Block): void;
  /** Writes the largest and the mean strain, for a mode whose own elements are not the mesh's threads. */
  measureStrain?(out: Float64Array): void;
  dispose(): void;
}

export type SolverFactory = (host: SolverHost) => Solver;
