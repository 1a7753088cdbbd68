import type { Block } from "../kernels/heap.js";
import type { Particles } from "../cooking/particles.js";
import type { Sheet } from "../cooking/sheet.js";

export interface Substep {
  /** Its length. Constant until the mode or `substeps` changes. */
  seconds: number;
  /** Where it starts and ends between last frame's inputs (0) and this frame's (1). Either may lie a little outside. */
  from: number;
  to: number;
  /** Simulated seconds at its end. */
  time: number;
}

export interface ContactSettings {
  thickness: number;
  friction: number;
  selfCollision: boolean;
  clothCollision: boolean;
  collisionMask: number;
  pushBodies: boolean;
}

/** What a constraint may know of its cloth. */
export interface ClothState {
  readonly sheet: Sheet;
  readonly particles: Particles;
  /** Replaced whole when a setting changes. */
  readonly settings: Readonly<ContactSettings>;
  /** Whether its solver lets threads stretch far, as a knit's do. */
  readonly stretches: boolean;
  /** Each particle's mass in kg, pins included. */
  readonly mass: Float32Array;
  /** The world position of cloth space's origin, in metres. Changes only between frames. */
  readonly origin: Float64Array;
  /** In cloth space, as of the last frame's end: min x, y, z, 0, max x, y, z, 0, then the top speed in m/s. */
  readonly bounds: Block;
  /**
   * The rigid motion by which the cloth was carried, unfelt, since the last frame, in cloth space: the images of x, y
   * and z, then the translation, four floats each. An obstacle's last pose must be moved by it too.
   */
  readonly carried: Block;
  /** True for the first frame after a reset or teleport: there is no earlier pose to sweep from. */
  readonly jumped: boolean;
}

/** Something other than the fabric that moves particles, in every mode. */
export interface Constraint {
  /** Called once a frame, after the inputs are set and before any substep. A frame may have no substeps. */
  beginFrame?(seconds: number): void;
  /** Whether, as of `beginFrame`, something that it holds the cloth to has moved. It wakes a sleeping cloth. */
  readonly disturbed?: boolean;
  /** Corrects `position`; `previous` holds the substep's start. A solver may call it several times in a substep. */
  apply(step: Substep): void;
  /** Corrects `position` once in a substep, before the threads, which overrule it. */
  guide?(step: Substep): void;
  /** `apply`, before the threads. It notes the normal of each particle that it holds, in the vectors at `supports`. */
  support?(step: Substep, supports: number): void;
  /** Whether `support` has anything to do in this frame. */
  readonly supports?: boolean;
  /** Corrects the frame about to be drawn. */
  present?(drawn: Block): void;
  endFrame?(seconds: number): void;
  /** Moves anything kept in cloth space by a rigid transform, laid out as `ClothState.carried`. */
  carry?(transform: Block): void;
  /** Forgets all history: the cloth was put in a new pose. */
  reset?(): void;
  dispose(): void;
}
