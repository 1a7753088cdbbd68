export { applyLoads, solveLanes, configureThreads, findStrained, solveStrained, solveThreads } from "../common/threads";
export { accelerateTo, lookAhead, relaxHinges } from "./bend";
export { solveShear } from "./shear";
export { solveTethers } from "./tethers";
export { copyVectors, splitForces } from "./hold";
export { resistShortening } from "./shorten";
export { keepCorrections, warmStart } from "./warm-start";
