// What every mode needs: integration, pins, normals, air and bounds.
export { accelerate } from "./air";
export { areClose, measureBounds, movePins, predict, project, transform, updateVelocities } from "./motion";
export { clearNormals, normalize, sumCells, sumNormals } from "./normals";
