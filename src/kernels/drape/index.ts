export { pullAnchors, weighAnchors } from "./anchors";
export { adaptEdges, linearise, measureEdges, pullEdges } from "./edges";
export { closeMatrix } from "./matrix";
export { advance, aimParticles, measureStep, pack, pullParticles } from "./particles";
export { lineariseQuads, pullQuads } from "./quads";
