// Adds `character`, `maxDistance` and `backstop` to "babylon-cloth/realtime".
import { enableCharacters } from "../babylon/character/enable-characters.js";

enableCharacters();
