import { FABRICS, type FabricPreset } from "../../../src/simulation/fabrics.js";
import { MODES } from "../../../src/simulation/settings.js";
import type { ClothComponent, Fabric } from "../../../src/index.js";
import { change, removeCloth } from "../edits.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

const PINS = ["none", "auto", "top", "bottom", "left", "right", "painted"] as const;

type Switch =
  "selfCollision" | "clothCollision" | "pushBodies" | "clampPins" | "canSleep" | "levelOfDetail" | "closeUp";

function addFabric(folder: Controls, studio: Studio, cloth: ClothComponent): void {
  const access = (name: keyof Fabric): [() => number, (value: number) => void] => [
    () => cloth.fabric[name],
    (value) => {
      // Only what differs from the preset is kept, so that exported settings stay short.
      const given = cloth._options.fabric;
      const fabric = { preset: cloth.fabric.preset, ...(typeof given === "object" && given), [name]: value };
      change(studio, { fabric }, name);
    },
  ];
  const presets = Object.keys(FABRICS) as FabricPreset[];
  folder.words(
    "Preset",
    presets,
    () => cloth.fabric.preset,
    (fabric) => change(studio, { fabric }, null),
  );
  folder.logSlider("Density (kg/m²)", [-2, 1], ...access("density"));
  // Only what the mode uses is offered.
  const { mode } = cloth;
  if (mode === "elastic" || mode === "shell") folder.logSlider("Stretch (N/m)", [0, 6], ...access("stretch"));
  if (mode === "shell") folder.slider("Poisson's ratio", [0, 0.49, 0.01], ...access("poisson"));
  else if (mode !== "developable") folder.logSlider("Shear (N/m)", [-1, 6], ...access("shear"));
  folder.logSlider("Bend (N·m)", [-8, 1], ...access("bend"));
  folder.logSlider("Damping (N·s/m)", [-5, 1], ...access("damping"));
  folder.slider("Drag coefficient", [0, 4, 0.05], ...access("drag"));
  folder.slider("Lift coefficient", [0, 4, 0.05], ...access("lift"));
}

export function addClothFolders(panel: Controls, studio: Studio): void {
  const { cloth, stage, source } = studio;
  if (!cloth) return;
  const { cloths } = stage.system;
  const folder = panel.folder("Cloth");
  const names = cloths.map((each) => each.attachedNode!.name);
  folder.list(
    "Selected",
    names,
    () => cloths.indexOf(cloth),
    (index) => {
      studio.select(cloths[index]);
      studio.changed();
    },
  );
  folder.words(
    "Mode",
    MODES,
    () => cloth.mode,
    (mode) => change(studio, { mode }, null),
  );
  if (cloth.mode === "inextensible" || cloth.mode === "developable") {
    folder.logSlider(
      "Max strain (%)",
      [-2, 1],
      () => 100 * cloth.maxStrain,
      (percent) => change(studio, { maxStrain: Number((percent / 100).toPrecision(3)) }),
    );
  }
  folder.words(
    "Pinned",
    PINS,
    () => (typeof cloth.pin === "string" ? cloth.pin : cloth.pin ? "painted" : "none"),
    (pin) => (pin === "painted" ? studio.changed() : change(studio, { pin: pin === "none" ? undefined : pin }, null)),
  );
  if (source.model) folder.button("Remove cloth", () => removeCloth(studio));
  addFabric(panel.folder("Fabric"), studio, cloth);

  const toggle = (into: Controls, label: string, name: Switch): void =>
    into.toggle(
      label,
      () => Boolean(cloth[name]),
      (value) => change(studio, { [name]: value }, null),
    );
  const collision = panel.folder("Collision", false);
  collision.slider(
    "Thickness (m)",
    [0, 0.1, 0.001],
    () => cloth.thickness,
    (thickness) => change(studio, { thickness }),
  );
  collision.slider(
    "Friction",
    [0, 2, 0.05],
    () => cloth.friction,
    (friction) => change(studio, { friction }),
  );
  toggle(collision, "With itself", "selfCollision");
  toggle(collision, "With other cloth", "clothCollision");
  toggle(collision, "Pushes bodies", "pushBodies");

  const quality = panel.folder("Quality and cost", false);
  const count = (label: string, name: "substeps" | "passes" | "simulationMesh", most: number, step: number): void =>
    quality.slider(
      `${label} (0: auto)`,
      [0, most, step],
      () => (typeof cloth[name] === "number" ? cloth[name] : 0),
      (value) => change(studio, { [name]: value || undefined }),
    );
  count("Substeps", "substeps", 60, 1);
  count("Passes", "passes", 10, 1);
  count("Particles", "simulationMesh", 5000, 50);
  if (cloth.mode === "shell") toggle(quality, "Clamp pins", "clampPins");
  toggle(quality, "Can sleep", "canSleep");
  toggle(quality, "Level of detail", "levelOfDetail");
  if (cloth.mode === "realtime") toggle(quality, "Inextensible up close", "closeUp");
}
