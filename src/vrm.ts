// "babylon-cloth/vrm": import it once, and the spring bones of VRM avatars come alive as they load.
import { watchForSprings } from "./babylon/vrm/watch.js";

watchForSprings();
