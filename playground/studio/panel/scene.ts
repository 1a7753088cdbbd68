import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { set } from "../edits.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

const DEGREE = Math.PI / 180;

export function addWindFolder(panel: Controls, studio: Studio): void {
  const { system } = studio.stage;
  const folder = panel.folder("Wind");
  let heading = 0;
  const readHeading = (): number => {
    const { x, z } = system.wind;
    return (heading = x === 0 && z === 0 ? heading : Math.atan2(z, x) / DEGREE);
  };
  const readSpeed = (): number => Math.hypot(system.wind.x, system.wind.z);
  const blow = (speed: number, degrees: number): void => {
    heading = degrees;
    const [x, z] = [Math.cos, Math.sin].map((part) => Math.round(100 * speed * part(degrees * DEGREE)) / 100);
    set(studio, system, "wind", new Vector3(x, system.wind.y, z));
  };
  folder.slider("Speed (m/s)", [0, 25, 0.1], readSpeed, (speed) => blow(speed, readHeading()));
  folder.slider("Heading (°)", [-180, 180, 1], readHeading, (degrees) => blow(readSpeed(), degrees));
  folder.slider(
    "Gusts (share)",
    [0, 2, 0.05],
    () => system.gusts,
    (share) => set(studio, system, "gusts", share),
  );
  folder.slider(
    "Turbulence (share)",
    [0, 2, 0.05],
    () => system.turbulence,
    (share) => set(studio, system, "turbulence", share),
  );
}

export function addViewFolder(panel: Controls, studio: Studio): void {
  const folder = panel.folder("Debug view", false);
  for (const layer of ["particles", "threads", "pins", "parts", "obstacles", "limits", "strain"] as const) {
    folder.toggle(
      `Show ${layer}`,
      () => studio.view[layer]!,
      (shown) => {
        studio.viewer[layer] = studio.view[layer] = shown;
        studio.redraw();
      },
    );
  }
}
