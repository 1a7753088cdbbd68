import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { lineage } from "../../../src/babylon/saving/references.js";
import type { ClipScore } from "../character/check.js";
import { pace } from "../character/timeline.js";
import { find } from "../dom.js";
import { addGarment, change, set } from "../edits.js";
import type { Model } from "../files/model.js";
import { dismiss, withProgress } from "../notices.js";
import type { Studio } from "../studio.js";
import type { Controls } from "./controls.js";

/** Of the next cape or skirt, in metres. 0 suits the character. */
const garment = { length: 0 };
/** The last check of each list of clips. */
const checks = new WeakMap<Model["clips"], ClipScore[]>();

async function check(studio: Studio, model: Model, isFresh: boolean): Promise<void> {
  const [{ checkClips }, { showReport }] = await Promise.all([
    import("../character/check.js"),
    import("../character/report.js"),
  ]);
  const { clip } = model.player;
  if (isFresh || !checks.has(model.clips)) {
    await studio.holding(async () => {
      try {
        checks.set(model.clips, await withProgress("Checking every clip", (task) => checkClips(studio, task)));
      } finally {
        studio.pose(clip, 0);
      }
    });
  }
  showReport(studio, checks.get(model.clips)!);
}

function addWearing(folder: Controls, studio: Studio): void {
  const { cloth, source, stage } = studio;
  const { model } = source;
  const skinned = stage.scene.meshes.filter((mesh) => mesh.skeleton);
  if (!cloth || (!cloth.character && skinned.length === 0)) return;
  const roots = skinned.flatMap((mesh) => (model ? lineage(mesh).slice(1).reverse() : lineage(mesh).slice(-1)));
  const characters = [...new Set<Node | undefined>([undefined, cloth.character ?? undefined, ...roots])];
  const names = characters.map((node) => (!node ? "(none)" : node === model?.character ? "(whole model)" : node.name));
  folder.list(
    "Worn by",
    names,
    () => characters.indexOf(cloth.character ?? undefined),
    (index) => change(studio, { character: characters[index] as TransformNode }, null),
  );
  folder.toggle(
    "Automatic inertia",
    () => typeof cloth.inertia !== "number",
    (automatic) => change(studio, { inertia: automatic ? undefined : 1 }, null),
  );
  folder.slider(
    "Inertia (share)",
    [0, 1, 0.05],
    () => (typeof cloth.inertia === "number" ? cloth.inertia : 1),
    (inertia) => change(studio, { inertia }),
  );
}

/** What can be added to the model, its check and its scale, and what wears the cloth. */
export function addModelFolder(panel: Controls, studio: Studio): void {
  const { cloth, source, stage } = studio;
  const { model } = source;
  if (!model && !cloth?.character) return;
  const folder = panel.folder(model && !model.character ? "Model" : "Character");
  if (model?.character) {
    const add = (kind: "cape" | "skirt") => (): void => {
      dismiss();
      addGarment(studio, kind, garment.length || undefined);
      studio.onDressed.notifyObservers();
      studio.changed();
    };
    folder.buttons({ "Add a cape": add("cape"), "Add a skirt": add("skirt") });
    folder.property("Length (m, 0: auto)", [0, 2, 0.05], garment, "length");
    folder.button("Add clips from a file", () => find("#clip-files").click());
  }
  if (model?.clips.length && stage.system.cloths.length > 0) {
    folder.buttons({
      "Check every clip": () => check(studio, model, true),
      "Last results": () => check(studio, model, false),
    });
  }
  if (model?.character) folder.property("Run speed (m/s)", [0.5, 10, 0.5], pace, "run");
  addWearing(folder, studio);
  if (!model) return;
  const { system } = stage;
  folder.logSlider(
    "Units per metre",
    [-2, 3],
    () => system.unitsPerMeter,
    (units) => set(studio, system, "unitsPerMeter", units),
  );
}

export function addMeshFolder(panel: Controls, studio: Studio): void {
  const { model } = studio.source;
  if (!model || model.meshes.length < 2) return;
  const folder = panel.folder("Shown meshes", false);
  for (const mesh of model.meshes) {
    folder.toggle(
      mesh.name.replace(/_primitive(?=\d+$)/, " ").slice(0, 80),
      () => !model.hidden.has(mesh),
      (isShown) => {
        for (const each of studio.models) each.hide(each.meshes[model.meshes.indexOf(mesh)] ?? mesh, !isShown);
        studio.changed();
      },
    );
  }
}
