export { measure } from "./closest";
export { fitNodes } from "./nodes";
export { foresee, loadPoints, planPaths, startPaths, storePoints } from "./points";
export { prepareRows, solveRows } from "./rows";
export { search } from "./search";
export { beginCuts, endCuts, prepareCuts } from "./untangle";
