import { chooseSimulationMesh } from "./simulation-mesh.js";
import { dress } from "./garment-skin.js";
import { tailoring } from "./tailoring.js";

/** Turns on transferred skins, `part`, and simulation meshes. */
export function enableGarments(): void {
  tailoring.dress = dress;
  tailoring.chooseSimulationMesh = chooseSimulationMesh;
}
