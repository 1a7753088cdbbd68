import { notify, withProgress } from "../notices.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

export function addTaskFolder(panel: Controls, studio: Studio): void {
  const { cloth } = studio;
  if (!cloth) return;
  const folder = panel.folder("Drape and bake", false);
  folder.button("Drape", () => studio.holding(() => withProgress("Draping", (task) => cloth.drape(task))));
}
