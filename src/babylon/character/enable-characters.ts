import { enableGarments } from "../binding/enable-garments.js";
import { dressing } from "./options.js";
import { checkVertexValues } from "./vertex-values.js";
import { Wearer } from "./wearer.js";

/** Turns on `character`, `maxDistance` and `backstop`. */
export function enableCharacters(): void {
  enableGarments();
  dressing.Wearer = Wearer;
  dressing.checkVertexValues = checkVertexValues;
}
