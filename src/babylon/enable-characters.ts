import { enableGarments } from "./read/enable-garments.js";
import { dressing } from "./options/character.js";
import { checkVertexValues } from "./read/vertex-values.js";
import { CharacterBinding } from "./read/character-binding.js";

/** Turns on `character`, `maxDistance` and `backstop`. */
export function enableCharacters(): void {
  enableGarments();
  dressing.CharacterBinding = CharacterBinding;
  dressing.checkVertexValues = checkVertexValues;
}
