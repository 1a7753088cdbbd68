// Kang and Cho's implicit springs. The unknown is the new velocity u, not its change:
//
//   m (u − v − h a) = h f + Σ S (uⱼ − uᵢ),    S = h² J + h C_d I        eq. 11, 13 and 27
export { beginStep, endStep, invertBlocks, relaxParticles } from "./particles";
export { linearizeSprings, loosenSprings, multiplySprings } from "./springs";
