import { type IInspectable, InspectableType } from "@babylonjs/core/Misc/iInspectable.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { FABRICS, type FabricPreset } from "../../simulation/fabrics.js";
import { MODES } from "../../simulation/settings.js";
import type { Fabric } from "../../solvers/solver.js";
import type { ClothComponent } from "../component.js";
import type { ClothOptions } from "../options.js";
import { wrap } from "../wrap.js";

interface Row extends Omit<IInspectable, "propertyName"> {
  get?(): unknown;
  set?(value: never): void;
}

function slider(label: string, min: number, max: number, step: number): Row {
  return { label, type: InspectableType.Slider, min, max, step };
}

function checkbox(label: string): Row {
  return { label, type: InspectableType.Checkbox };
}

/** The Inspector's lists hold numbers. */
function list<T extends string>(label: string, choices: readonly T[], get: () => T, set: (choice: T) => void): Row {
  return {
    label,
    type: InspectableType.Options,
    options: choices.map((choice, value) => ({ label: choice, value })),
    get: () => choices.indexOf(get()),
    set: (index: number) => set(choices[index]),
  };
}

function rowsOf(cloth: ClothComponent): Row[] {
  const option = (name: keyof ClothOptions, row: Row): Row => ({
    ...row,
    get: () => cloth[name],
    set: (value) => cloth.configure({ [name]: value }),
  });
  const fabric = (name: keyof Fabric, row: Row, logarithmic = false): Row => ({
    ...row,
    get: () => (logarithmic ? Math.max(row.min!, Math.log10(cloth.fabric[name])) : cloth.fabric[name]),
    set: (value: number) => (cloth.fabric = { ...cloth.fabric, [name]: logarithmic ? 10 ** value : value }),
  });
  const presets = Object.keys(FABRICS) as FabricPreset[];
  return [
    list(
      "Cloth mode",
      MODES,
      () => cloth.mode,
      (mode) => (cloth.mode = mode),
    ),
    list(
      "Fabric",
      presets,
      () => cloth.fabric.preset,
      (preset) => (cloth.fabric = preset),
    ),
    fabric("density", slider("Density (kg/m²)", 0.01, 2, 0.01)),
    fabric("stretch", slider("Stretch (log₁₀ N/m)", 0, 6, 0.1), true),
    fabric("shear", slider("Shear (log₁₀ N/m)", -1, 6, 0.1), true),
    fabric("bend", slider("Bend (log₁₀ N·m)", -8, 0, 0.1), true),
    fabric("damping", slider("Damping (log₁₀ N·s/m)", -5, 1, 0.1), true),
    fabric("drag", slider("Drag", 0, 4, 0.05)),
    fabric("lift", slider("Lift", 0, 4, 0.05)),
    option("maxStrain", slider("Max strain", 0.0001, 0.1, 0.0001)),
    {
      ...slider("Substeps (0: auto)", 0, 60, 1),
      get: () => (cloth.substeps === "auto" ? 0 : cloth.substeps),
      set: (value: number) => (cloth.substeps = Math.round(value) || "auto"),
    },
    option("thickness", slider("Thickness (m)", 0, 0.1, 0.001)),
    option("friction", slider("Friction", 0, 2, 0.05)),
    {
      ...option("inertia", slider("Inertia", 0, 1, 0.05)),
      get: () => (typeof cloth.inertia === "number" ? cloth.inertia : 1),
    },
    option("selfCollision", checkbox("Self collision")),
    option("clothCollision", checkbox("Meets other cloth")),
    option("canSleep", checkbox("Can sleep")),
    { label: "Reset cloth", type: InspectableType.Button, callback: () => cloth.reset() },
  ];
}

/** Lists a cloth's settings among its node's custom properties in the Inspector. Returns the undoing. */
export function addInspectorProperties(cloth: ClothComponent): () => void {
  const node = cloth.attachedNode!;
  const properties = rowsOf(cloth).map(({ get, set, ...row }, i): IInspectable => {
    // The Inspector reads and writes the node itself. Cloning skips names that start with an underscore.
    const propertyName = `_clothProperty${i}`;
    const setOrSay = (value: never): void => {
      try {
        set?.(value);
      } catch (error) {
        Logger.Error((error as Error).message);
      }
    };
    Object.defineProperty(node, propertyName, { get, set: setOrSay, configurable: true });
    return { ...row, propertyName };
  });
  const hadList = Boolean(node.inspectableCustomProperties);
  const show = (): void => {
    node.inspectableCustomProperties = [...(node.inspectableCustomProperties ?? []), ...properties];
  };
  const hide = (): void => {
    const others = node.inspectableCustomProperties?.filter((property) => !properties.includes(property)) ?? [];
    node.inspectableCustomProperties = others;
    if (!hadList && others.length === 0) Reflect.deleteProperty(node, "inspectableCustomProperties");
  };
  // Babylon would copy the list as one that holds null.
  const unwrap = wrap(node, "clone", (proceed) => {
    hide();
    try {
      return proceed();
    } finally {
      show();
    }
  });
  show();
  return () => {
    unwrap();
    hide();
    for (const { propertyName } of properties) Reflect.deleteProperty(node, propertyName);
  };
}
