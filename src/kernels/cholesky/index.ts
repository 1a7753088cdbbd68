export { factor, spread } from "./factor";
export { solve, solveVectors } from "./solve";
