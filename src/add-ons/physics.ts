// Adds physics bodies and meshes as obstacles, and `pushBodies`, to "babylon-cloth/realtime".
import { enablePhysics } from "../babylon/read/obstacles/enable-physics.js";

enablePhysics();
