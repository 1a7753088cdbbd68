// Adds `ornaments` to "babylon-cloth/realtime".
import { extensions } from "../babylon/extensions.js";
import { OrnamentNodes } from "../babylon/ornament-nodes.js";
import { features } from "../simulation/features.js";
import { Ornaments } from "../solvers/ornaments/ornaments.js";

features.Ornaments = Ornaments;
extensions.OrnamentNodes = OrnamentNodes;
