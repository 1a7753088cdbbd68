// Adds motion vectors, for TAA and motion blur, to "babylon-cloth/realtime".
import { features } from "../babylon/features.js";
import { trackMotion } from "../babylon/write/motion-vectors.js";

features.trackMotion = trackMotion;
