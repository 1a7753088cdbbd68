// "babylon-cloth/core": the simulation on typed arrays, with no Babylon import.
export { ClothWorld } from "./world.js";
export type { Cloth, ClothDefinition } from "./cloth.js";
export type { Collider, ColliderDefinition } from "./collider.js";
export type { FabricOption, FabricPreset } from "../simulation/fabrics.js";
export type { SimulationOptions } from "../simulation/settings.js";
export type { ClothStats } from "../simulation/stats.js";
export type { DrapeResult, DrapeSettings } from "../drape/index.js";
export type { ClothMode, Fabric } from "../solvers/solver.js";
