import { download } from "../dom.js";
import { sceneryOf } from "../files/exports.js";
import { welcome } from "../files/imports.js";
import { write } from "../files/store.js";
import { notify, withProgress } from "../notices.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

const plan = { seconds: 3, loop: true };

/** Downloads the selected cloth as a morph animation. Baking uses the cloth up, so the stage is then built again. */
async function bake(studio: Studio): Promise<void> {
  const { stage, source } = studio;
  const settings = studio.changes();
  const clip = source.model?.player.clip;
  // A bake follows Babylon's own clock.
  if (source.model) studio.pose(undefined, 0);
  clip?.play(true);
  // A loop has no jump only if it is a whole number of clips long.
  const period = plan.loop && clip?.getLength();
  const seconds = period ? period * Math.max(1, Math.round(plan.seconds / period)) : plan.seconds;
  try {
    const { animationGroup } = await withProgress("Baking", (task) =>
      studio.cloth!.bake({ ...plan, seconds, ...task }),
    );
    for (const group of [...stage.scene.animationGroups]) if (group !== animationGroup) group.dispose();
    const { exportStage } = await import("../files/exporter.js");
    download(
      `${source.name}.baked.glb`,
      await withProgress("Exporting", () => exportStage(stage, {}, sceneryOf(studio))),
    );
  } finally {
    await studio.open(source, settings);
    source.model?.player.play(source.model.clips.find(({ name }) => name === clip?.name));
  }
}

export function addDiscardButton(panel: Controls, studio: Studio): void {
  const { source } = studio;
  const discard = async (): Promise<void> => {
    await studio.open(source.model?.copy({ garments: [], clips: [] }).asSource(source.id) ?? source);
    await write(source.id, { edits: undefined, additions: undefined });
    if (source.model) welcome(studio);
  };
  panel.button("Discard my edits", () =>
    notify("Discard all your edits here? That cannot be undone.", "note", ["Discard", discard]),
  );
}

export function addTaskFolder(panel: Controls, studio: Studio): void {
  const { cloth } = studio;
  if (!cloth) return;
  const folder = panel.folder("Drape and bake", false);
  folder.button("Drape", () => studio.holding(() => withProgress("Draping", (task) => cloth.drape(task))));
  folder.property("Bake length (s)", [0.5, 10, 0.5], plan, "seconds");
  folder.toggle(
    "Loop",
    () => plan.loop,
    (loop) => (plan.loop = loop),
  );
  folder.button("Bake to an animated GLB", () => studio.holding(() => bake(studio)));
}
