// "babylon-cloth/realtime": the real-time mode alone, for the smallest download.
export { ClothComponent } from "./babylon/component.js";
export { ClothSystem } from "./babylon/system.js";
export { type BoneCapsule, type BoneCapsuleOptions, ClothCharacter } from "./babylon/character.js";
export * from "./babylon/authoring/garments.js";
export type { ClothColliderOptions, PlacedOptions, SurfaceOptions } from "./babylon/options/collider.js";
export type { BlastOptions, WindZoneOptions, ZoneOptions } from "./babylon/options/forces.js";
export type { WindZone } from "./babylon/read/winds.js";
export type { ClothPart } from "./babylon/options/mesh.js";
export type { ClothCollider } from "./babylon/read/obstacles/collider.js";
export type { PaintedValues, VertexValues } from "./babylon/read/vertex-values.js";
export type { Inertia } from "./simulation/frame.js";
export type { ClothOptions } from "./babylon/options.js";
export type { ClothOrnament } from "./babylon/options/ornaments.js";
export type { ClothPin, PinGroup, PinOption, PinRule } from "./babylon/options/pins.js";
export type { FabricOption, FabricPreset } from "./simulation/fabrics.js";
export type { ClothStats } from "./simulation/stats.js";
export type { ClothMode, Fabric } from "./solvers/solver.js";
