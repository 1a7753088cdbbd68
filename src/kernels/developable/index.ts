// English and Bridson's nonconforming elements. Nodes are laid out as particles are: x, y, z and the inverse mass.
export { addBending } from "./bending";
export { addTension, fillMatrix, measureLinks, measureTies, pullLinks, pullTies, stretchLinks } from "./constraints";
export {
  addScaled,
  multiplyMatrix,
  sumProducts,
  multiplyRows,
  multiplyTransposed,
  scale,
  scaleByW,
  subtract,
} from "./rows";
