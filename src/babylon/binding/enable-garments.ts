import { alter } from "./alterations.js";
import { dress } from "./dressing.js";
import { tailoring } from "./tailoring.js";

/** Turns on borrowed skins, `part`, and simulation meshes. */
export function enableGarments(): void {
  tailoring.dress = dress;
  tailoring.alter = alter;
}
