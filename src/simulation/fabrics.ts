import type { Fabric } from "../solvers/solver.js";

/** The built-in materials. */
export type FabricPreset = "silk" | "cotton" | "denim" | "wool" | "leather" | "flag" | "jersey" | "parchment";

/** A preset's name, or values that override a preset (`"cotton"` unless named). */
export type FabricOption = FabricPreset | (Partial<Fabric> & { preset?: FabricPreset });

const COMMON = { poisson: 0.3, drag: 1.2, lift: 0.6 };

/** docs/fabrics.md says which of these are measured and which are estimates. */
export const FABRICS: Readonly<Record<FabricPreset, Readonly<Fabric>>> = {
  silk: { ...COMMON, density: 0.06, stretch: 1500, shear: 4, bend: 1e-6, damping: 0.0005 },
  cotton: { ...COMMON, density: 0.2, stretch: 4000, shear: 30, bend: 1.2e-5, damping: 0.003 },
  denim: { ...COMMON, density: 0.45, stretch: 1200, shear: 190, bend: 1.4e-4, damping: 0.012 },
  wool: { ...COMMON, density: 0.45, stretch: 1000, shear: 20, bend: 6e-5, damping: 0.015 },
  leather: { ...COMMON, density: 0.6, stretch: 15000, shear: 2000, bend: 4e-4, damping: 0.03 },
  flag: { ...COMMON, density: 0.11, stretch: 3000, shear: 20, bend: 2e-5, damping: 0.004, lift: 1 },
  jersey: { ...COMMON, density: 0.187, stretch: 50, shear: 37, bend: 5.2e-6, damping: 0.003 },
  parchment: { ...COMMON, density: 0.15, stretch: 200000, shear: 75000, bend: 6e-4, damping: 0.004 },
};
