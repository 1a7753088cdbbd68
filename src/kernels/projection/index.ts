export { holdContacts, invertMasses, linearise } from "./mobility";
export { measurePlanes, openPlanes, reopenPlanes } from "./planes";
export { measureStrain } from "./strain";
export { addScaled, assemble, copy, gatherMoves, moveBy } from "./system";
