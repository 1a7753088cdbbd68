import { enableSolids } from "../../../collision/solids.js";
import { physicsAddOn } from "./add-on.js";
import { meshPieces } from "./mesh-form.js";
import { PhysicsBodies } from "./physics.js";
import { PinPush } from "./pin-push.js";

/** Turns on physics bodies and meshes as obstacles, and `pushBodies`. */
export function enablePhysics(): void {
  enableSolids();
  physicsAddOn.PhysicsBodies = PhysicsBodies;
  physicsAddOn.PinPush = PinPush;
  physicsAddOn.meshPieces = meshPieces;
}
