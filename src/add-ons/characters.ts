// Adds `character`, `maxDistance` and `backstop` to "babylon-cloth/realtime".
import { enableCharacters } from "../babylon/enable-characters.js";

enableCharacters();
