// The contact kernels once more, with meshes and yielding bodies. Games that need neither ship only the smaller build.
export { copyPoints, largestMove, advance, allowSinking, find, freeSnags, resolve, slice } from "../contact/index";
export { measure } from "../contact/find";
export { enableSolids } from "../contact/job";
export { readPlanes, retreat } from "../contact/passes";
export { fitTree } from "../contact/search";
