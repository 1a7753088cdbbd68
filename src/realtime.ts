// "babylon-cloth/realtime": the real-time mode alone, for the smallest download.
export { ClothComponent } from "./babylon/component.js";
export { ClothSystem } from "./babylon/system.js";
export * from "./babylon/read/public.js";
export * from "./babylon/authoring/public.js";
export * from "./babylon/read/obstacles/public.js";
export type { ClothOptions } from "./babylon/options.js";
export type { ClothOrnament } from "./babylon/write/ornament-nodes.js";
export type { ClothPin, PinGroup, PinOption, PinRule } from "./babylon/options/pins.js";
export type { FabricOption, FabricPreset } from "./simulation/fabrics.js";
export type { ClothStats } from "./simulation/stats.js";
export type { ClothMode, Fabric } from "./solvers/solver.js";
