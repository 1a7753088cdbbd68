import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { set } from "../edits.js";
import { type Prop, editProp, propsOf } from "../props.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

function addPropFolder(parent: Controls, studio: Studio, index: number): void {
  const { camera, system } = studio.stage;
  const read = (): Prop => propsOf(studio)[index].options as Prop;
  const edit = (change: object): void => editProp(studio, index, read(), { ...read(), ...change });
  const { shape } = read();
  const folder = parent.folder(`${index + 1}. ${shape === "plane" ? "floor" : shape}`);
  const units = system.unitsPerMeter;
  const reach = Math.ceil(camera.radius / units / 2);
  const addAxes = (name: "center" | "point" | "size", labels: Partial<Record<"x" | "y" | "z", string>>): void => {
    const vector = (): Vector3 => (read() as unknown as Record<string, Vector3>)[name] ?? Vector3.Zero();
    for (const [axis, label] of Object.entries(labels) as ["x", string][]) {
      const middle = Math.round(camera.target[axis] / units);
      const range =
        name === "size" ? ([0.01, reach, 0.01] as const) : ([middle - reach, middle + reach, 0.01] as const);
      folder.slider(
        `${label} (m)`,
        range,
        () => vector()[axis] / units,
        (metres) => edit({ [name]: Object.assign(vector().clone(), { [axis]: metres * units }) }),
      );
    }
  };
  if (shape === "plane") addAxes("point", { y: "Height" });
  else addAxes("center", { x: "x", y: "y", z: "z" });
  if (shape === "box") addAxes("size", { x: "Width", y: "Height", z: "Depth" });
  if (shape === "sphere") {
    const radius = (): number => (read() as { radius: number }).radius / units;
    folder.slider("Radius (m)", [0.01, reach, 0.01], radius, (metres) => edit({ radius: metres * units }));
  }
  folder.button("Remove", () => editProp(studio, index, read()));
}

export function addObstacleFolder(panel: Controls, studio: Studio): void {
  const { camera, floor, scene, system } = studio.stage;
  const folder = panel.folder("Obstacles", false);
  const add = (prop: Prop): void => editProp(studio, propsOf(studio).length, undefined, prop);
  const size = (): number => Number((camera.radius / 14).toPrecision(1));
  const center = (): Vector3 => camera.target.add(new Vector3(0, -size(), size()));
  if (scene.getPhysicsEngine?.()) {
    folder.toggle(
      "Physics bodies",
      () => system.usePhysics,
      (use) => set(studio, system, "usePhysics", use),
    );
  }
  folder.button("Add a sphere", () => add({ shape: "sphere", center: center(), radius: size() }));
  folder.button("Add a box", () => add({ shape: "box", center: center(), size: new Vector3().setAll(2 * size()) }));
  folder.button("Add a floor", () => add({ shape: "plane", point: new Vector3(0, floor.position.y, 0) }));
  propsOf(studio).forEach((_, index) => addPropFolder(folder, studio, index));
}
