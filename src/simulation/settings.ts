import type { ClothMode, Fabric, SolverSettings } from "../solvers/solver.js";
import { checkBoolean, checkChoice, checkCount, checkKeys, checkNumber } from "../checks.js";
import { FABRICS, type FabricOption, type FabricPreset } from "./fabrics.js";

/** How a cloth is simulated. */
export interface SimulationOptions {
  /** The solver. Default `"realtime"`. */
  mode?: ClothMode;
  /** The material. Default `"cotton"`. */
  fabric?: FabricOption;
  /** The stretch that `"inextensible"` and `"developable"` allow, as a fraction. Lower costs more. Default 0.001. */
  maxStrain?: number;
  /** Steps per 1/60 s. Cost rises in proportion, and stretch falls. By default it is chosen from the mesh. */
  substeps?: number | "auto";
  /**
   * Solver passes in a substep, in `"realtime"` and `"elastic"`. By default `"realtime"` makes one and repeats it on
   * strained threads; a number makes its cost fixed. More substeps are usually the better buy. In `"inextensible"` any
   * number only turns those repeats off.
   */
  passes?: number | "auto";
  /** The distance kept from obstacles and other cloth, in metres. Default 0.005. */
  thickness?: number;
  /** Coulomb coefficient against obstacles. Default 0.5. */
  friction?: number;
  /** Keeps the cloth from passing through itself, at up to three times the cost. Default false. */
  selfCollision?: boolean;
  /** Collides with every other cloth that has this on. Default false. */
  clothCollision?: boolean;
  /** The cloth meets obstacles whose layers share a bit with this. By default it meets all. */
  collisionMask?: number;
  /** Lets contacts and pins push dynamic physics bodies. Default false. */
  pushBodies?: boolean;
  /** In `"shell"`, pinned edges hold their slope as well as their place. Default false. */
  clampPins?: boolean;
  /** Lets the cloth stop simulating while it and all around it are still. Default true. */
  canSleep?: boolean;
}

export interface Settings extends SolverSettings {
  fabric: Readonly<Fabric & { preset: FabricPreset }>;
  canSleep: boolean;
}

export const MODES: readonly ClothMode[] = ["realtime", "inextensible", "elastic", "developable", "shell"];

const DEFAULT_SETTINGS: Readonly<Settings> = {
  mode: "realtime",
  fabric: /* @__PURE__ */ resolveFabric("cotton"),
  maxStrain: 0.001,
  substeps: "auto",
  passes: "auto",
  thickness: 0.005,
  friction: 0.5,
  selfCollision: false,
  clothCollision: false,
  collisionMask: 0xffffffff,
  pushBodies: false,
  clampPins: false,
  canSleep: true,
};

export const SETTING_NAMES = /* @__PURE__ */ Object.keys(DEFAULT_SETTINGS) as (keyof Settings)[];

function resolveFabric(option: FabricOption): Settings["fabric"] {
  const given = typeof option === "string" ? { preset: option } : option;
  checkKeys("fabric", given, ["preset", ...Object.keys(FABRICS.cotton)]);
  const preset = checkChoice("The fabric preset", given.preset ?? "cotton", Object.keys(FABRICS) as FabricPreset[]);
  const value = (name: keyof Fabric, min: number, max: number, unit?: string): number =>
    checkNumber(`fabric.${name}`, given[name] ?? FABRICS[preset][name], min, max, unit);
  return Object.freeze({
    preset,
    density: value("density", 1e-4, 1e4, "kg/m²"),
    stretch: value("stretch", 1e-3, 1e12, "N/m"),
    shear: value("shear", 0, 1e12, "N/m"),
    bend: value("bend", 0, 1e9, "N·m"),
    poisson: value("poisson", 0, 0.49),
    damping: value("damping", 0, 1e6, "N·s/m"),
    drag: value("drag", 0, 100),
    lift: value("lift", 0, 100),
  });
}

/** `base` with the options that are given, all checked. Other keys of `options` are ignored. */
export function resolveSettings(options: SimulationOptions, base = DEFAULT_SETTINGS): Settings {
  const get = (name: keyof Settings): unknown => (options[name] === undefined ? base[name] : options[name]);
  const flag = (name: keyof Settings): boolean => checkBoolean(name, get(name));
  return {
    mode: checkChoice("mode", get("mode"), MODES),
    fabric: options.fabric === undefined ? base.fabric : resolveFabric(options.fabric),
    maxStrain: checkNumber("maxStrain", get("maxStrain"), 1e-6, 1, "a fraction"),
    substeps: checkCount("substeps", get("substeps"), 2000),
    passes: checkCount("passes", get("passes"), 999),
    thickness: checkNumber("thickness", get("thickness"), 0, 10, "metres"),
    friction: checkNumber("friction", get("friction"), 0, 100),
    selfCollision: flag("selfCollision"),
    clothCollision: flag("clothCollision"),
    collisionMask: checkNumber("collisionMask", get("collisionMask"), -(2 ** 31), 2 ** 32 - 1, "32 bits") >>> 0,
    pushBodies: flag("pushBodies"),
    clampPins: flag("clampPins"),
    canSleep: flag("canSleep"),
  };
}
