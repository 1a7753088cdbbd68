// The build for a script tag and the Babylon Playground: it reads the BABYLON global, and defines BabylonCloth.
import "./autoload.js";
import "./vrm.js";

export * from "./index.js";
