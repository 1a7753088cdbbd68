import { download } from "../dom.js";
import { withProgress } from "../notices.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

const plan = { seconds: 3, loop: true };

/** Downloads the selected cloth as a morph animation. Baking uses the cloth up, so the stage is then built again. */
async function bake(studio: Studio): Promise<void> {
  const { stage, source } = studio;
  const settings = studio.changes();
  const clip = source.model?.clip;
  // A loop has no jump only if it is a whole number of clips long.
  const period = plan.loop && clip?.getLength();
  const seconds = period ? period * Math.max(1, Math.round(plan.seconds / period)) : plan.seconds;
  const { animationGroup } = await withProgress("Baking", (task) => studio.cloth!.bake({ ...plan, seconds, ...task }));
  try {
    for (const group of [...stage.scene.animationGroups]) if (group !== animationGroup) group.dispose();
    const { exportStage } = await import("../files/exporter.js");
    download(`${source.name}.baked.glb`, await withProgress("Exporting", () => exportStage(stage)));
  } finally {
    await studio.open(source, settings);
    source.model?.play(source.model.clips.find(({ name }) => name === clip?.name));
  }
}

export function addTaskFolder(panel: Controls, studio: Studio): void {
  const { cloth } = studio;
  if (!cloth) return;
  const folder = panel.folder("Drape and bake", false);
  folder.button("Drape", () => studio.holding(() => withProgress("Draping", (task) => cloth.drape(task))));
  folder.slider(
    "Bake length (s)",
    [0.5, 10, 0.5],
    () => plan.seconds,
    (seconds) => (plan.seconds = seconds),
  );
  folder.toggle(
    "Loop",
    () => plan.loop,
    (loop) => (plan.loop = loop),
  );
  folder.button("Bake to an animated GLB", () => studio.holding(() => bake(studio)));
}
