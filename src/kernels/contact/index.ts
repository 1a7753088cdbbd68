// Cloth against obstacles: contact planes are found once in a substep, and can then be resolved any number of times.
export { find, measure } from "./find";
export { advance } from "./job";
export { allowSinking, copyPoints, largestMove, readNormals, readPlanes, retreat, slice } from "./passes";
export { resolve } from "./resolve";
export { fitTree } from "./search";
