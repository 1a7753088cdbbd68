export { solveSoftThreads, solveThreads, findStrained, solveLanes, solveStrained } from "../common/threads";
export { bend } from "./bend";
export { solveShear } from "./shear";
export { solveTethers } from "./tethers";
export { copyVectors, splitForces } from "./hold";
export { resistShortening } from "./shorten";
