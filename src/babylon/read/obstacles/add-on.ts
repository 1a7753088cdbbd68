import type { meshPieces } from "./mesh-form.js";
import type { PhysicsBodies } from "./physics.js";
import type { PinPush } from "./pin-push.js";

/** What `enablePhysics` adds, kept apart so that a game with no bodies or mesh obstacles need not ship it. */
export const physicsAddOn: {
  PhysicsBodies?: typeof PhysicsBodies;
  PinPush?: typeof PinPush;
  meshPieces?: typeof meshPieces;
} = {};
