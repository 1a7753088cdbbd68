export { solveConjugateGradients } from "./conjugate-gradients";
export { addElementStiffness } from "./stiffness";
export { evaluateElements } from "./elements";
export { addScaled, addTieStiffness, evaluateTies, fitControls, interpolate } from "./ties";
