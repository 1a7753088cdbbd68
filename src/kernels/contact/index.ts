// Cloth against obstacles: contact planes are found once in a substep, and can then be resolved any number of times.
export { find } from "./find";
export { advance } from "./job";
export { allowSinking, copyPoints, freeSnags, largestMove, slice } from "./passes";
export { resolve } from "./resolve";
