// What three of the add-ons put in the table of features. The full build has them all.
import { MeshShape } from "../collision/mesh-shape.js";
import { Solids } from "../collision/solids.js";
import { Garment } from "../simulation/character/garment.js";
import { bringBeforeWalls } from "../simulation/character/walls.js";
import { Forces } from "../simulation/forces/forces.js";
import { PushedBodies } from "../simulation/pushed-bodies.js";
import { CharacterBinding } from "./read/character-binding.js";
import { ForceReader } from "./read/forces.js";
import { dress } from "./read/garment-skin.js";
import { meshPieces } from "./read/obstacles/mesh-form.js";
import { PhysicsBodies } from "./read/obstacles/physics.js";
import { chooseSimulationMesh } from "./read/simulation-mesh.js";
import { checkVertexValues } from "./read/vertex-values.js";
import { SceneWinds } from "./read/winds.js";
import { SplitGeometry } from "./write/split-geometry.js";

export const CHARACTERS = {
  Garment,
  bringBeforeWalls,
  CharacterBinding,
  checkVertexValues,
  dress,
  chooseSimulationMesh,
  SplitGeometry,
};
export const FORCES = { Forces, ForceReader, SceneWinds };
export const PHYSICS = { Solids, MeshShape, PushedBodies, PhysicsBodies, meshPieces };
