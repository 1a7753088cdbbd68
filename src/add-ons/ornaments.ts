// Adds `ornaments` to "babylon-cloth/realtime".
import { extensions } from "../babylon/extensions.js";
import { OrnamentNodes } from "../babylon/write/ornament-nodes.js";
import { features } from "../simulation/features.js";
import { Ornaments } from "../solvers/common/ornaments.js";

features.Ornaments = Ornaments;
extensions.OrnamentNodes = OrnamentNodes;
