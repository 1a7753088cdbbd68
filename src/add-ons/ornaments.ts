// Adds `ornaments` to "babylon-cloth/realtime".
import { features } from "../babylon/features.js";
import { OrnamentNodes } from "../babylon/write/ornament-nodes.js";
import { Ornaments } from "../solvers/common/ornaments.js";

features.Ornaments = Ornaments;
features.OrnamentNodes = OrnamentNodes;
