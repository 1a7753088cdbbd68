// "babylon-cloth/autoload": import it once, and the cloth in glTF and .babylon files comes alive as they load.
import { watchLoaders } from "./babylon/saving/watch.js";

watchLoaders();
