import { Pane } from "tweakpane";
import { find } from "../dom.js";
import type { Studio } from "../studio.js";
import type { Toolbar } from "../tools/toolbar.js";
import { addBoneFolder, chosenBoneCloth } from "./bones.js";
import { addClothFolders } from "./cloth.js";
import { Controls } from "./controls.js";
import { addMeshFolder, addModelFolder } from "./model.js";
import { addObstacleFolder } from "./obstacles.js";
import { addViewFolder, addWindFolder } from "./scene.js";
import { addDiscardButton, addTaskFolder } from "./tasks.js";

/** The settings panel. It is built again when what it lists changes, and otherwise refreshed. */
export function addPanel(studio: Studio, toolbar: Toolbar): void {
  let pane: Pane | undefined;
  let listed: unknown[] = [];
  let waiting = false;

  const build = (): void => {
    const { scrollTop } = find("aside");
    const nameOf = (control: Element): string | null => control.ariaLabel ?? control.textContent;
    const focused = find("#panel :focus");
    pane?.dispose();
    const controls = new Controls((pane = new Pane({ container: find("#panel") })));
    toolbar.tool.addControls?.(controls.folder(toolbar.tool.name));
    addModelFolder(controls, studio);
    addClothFolders(controls, studio);
    addBoneFolder(controls, studio);
    addWindFolder(controls, studio);
    addObstacleFolder(controls, studio);
    addMeshFolder(controls, studio);
    addTaskFolder(controls, studio);
    addViewFolder(controls, studio);
    addDiscardButton(controls, studio);
    const all = [...find("#panel").querySelectorAll<HTMLElement>("input, select, button")];
    if (focused) (all.find((control) => nameOf(control) === nameOf(focused)) ?? all[0]).focus({ preventScroll: true });
    find("aside").scrollTop = listed[0] === toolbar.tool ? scrollTop : 0;
  };
  const update = (): void => {
    waiting = false;
    const { stage, cloth, source } = studio;
    const { tool } = toolbar;
    const { cloths, obstacles } = stage.system._loop;
    const now = [
      tool,
      tool.subject,
      stage,
      cloth,
      cloth?.mode,
      cloths.length,
      stage.system.boneCloths.length,
      chosenBoneCloth(studio),
      chosenBoneCloth(studio)?.roots,
      obstacles.colliders.length,
      source.model?.additions,
    ];
    if (now.some((each, i) => each !== listed[i])) build();
    else new Controls(pane!).refresh();
    listed = now;
  };
  studio.onChanged.add(() => {
    // The change may come from a control, which must not be disposed of while it runs.
    if (!waiting) queueMicrotask(update);
    waiting = true;
  });
}
