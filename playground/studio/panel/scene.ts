import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { lineage } from "../../../src/babylon/saving/references.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

const DEGREE = Math.PI / 180;

/** The model's scale and clip, and what wears the cloth. */
export function addModelFolder(panel: Controls, studio: Studio): void {
  const { cloth, source, stage } = studio;
  const { model } = source;
  if (!model && !cloth?.character) return;
  const folder = panel.folder(model && !model.character ? "Model" : "Character");
  if (model?.clips.length) {
    const names = ["(none)", ...model.clips.map((clip) => clip.name)];
    folder.list(
      "Clip",
      names,
      () => model.clips.indexOf(model.clip!) + 1,
      (index) => {
        model.play(model.clips[index - 1]);
        studio.changed();
      },
    );
  }
  const skinned = stage.scene.meshes.filter((mesh) => mesh.skeleton);
  if (cloth && (cloth.character || skinned.length > 0)) {
    const roots = skinned.flatMap((mesh) => (model ? lineage(mesh).slice(1).reverse() : lineage(mesh).slice(-1)));
    const characters = [...new Set<Node | undefined>([undefined, cloth.character ?? undefined, ...roots])];
    const names = characters.map((node) =>
      !node ? "(none)" : node === model?.character ? "(whole model)" : node.name,
    );
    folder.list(
      "Worn by",
      names,
      () => characters.indexOf(cloth.character ?? undefined),
      (index) => studio.change({ character: characters[index] as TransformNode }, null),
    );
    folder.toggle(
      "Automatic inertia",
      () => typeof cloth.inertia !== "number",
      (automatic) => studio.change({ inertia: automatic ? undefined : 1 }, null),
    );
    folder.slider(
      "Inertia (share)",
      [0, 1, 0.05],
      () => (typeof cloth.inertia === "number" ? cloth.inertia : 1),
      (inertia) => studio.change({ inertia }),
    );
  }
  const { system } = stage;
  if (model)
    folder.logSlider(
      "Units per metre",
      [-2, 3],
      () => system.unitsPerMeter,
      (units) => studio.set(system, "unitsPerMeter", units),
    );
}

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
    studio.set(system, "wind", new Vector3(x, system.wind.y, z));
  };
  folder.slider("Speed (m/s)", [0, 25, 0.1], readSpeed, (speed) => blow(speed, readHeading()));
  folder.slider("Heading (°)", [-180, 180, 1], readHeading, (degrees) => blow(readSpeed(), degrees));
  folder.slider(
    "Gusts (share)",
    [0, 2, 0.05],
    () => system.gusts,
    (share) => studio.set(system, "gusts", share),
  );
  folder.slider(
    "Turbulence (share)",
    [0, 2, 0.05],
    () => system.turbulence,
    (share) => studio.set(system, "turbulence", share),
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
