// Between a mesh's vertices and a sheet's particles: skinning on the way in, and vertex buffers on the way out.
export { drawEmbedded, drawOwned, measureFrames, turnFrames } from "./draw";
export { mixMatrices, placePoints, skinPoints } from "./skin";
