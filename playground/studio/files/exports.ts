import { saveChangedScene } from "../../../src/babylon/saving/save.js";
import { isList } from "../../../src/babylon/options/pins.js";
import { ClothCharacter } from "../../../src/index.js";
import { download, element, find } from "../dom.js";
import { attempt, withProgress } from "../notices.js";
import { propMeshes } from "../props.js";
import type { Studio } from "../studio.js";
import { format, toTypeScript } from "./code.js";
import { writeLink } from "./share.js";
import { EXTRAS, type Extra, hasExtra, shippedSettings } from "./shipped.js";

const MOST_LISTED = 6;

/** Shows the text as well, since a browser may refuse the clipboard. */
async function copy(title: string, text: string): Promise<void> {
  const status = find("#text form span");
  find("#text h2").textContent = title;
  find("#text pre").textContent = text;
  status.textContent = "Select the text to copy it.";
  find<HTMLDialogElement>("#text").showModal();
  await navigator.clipboard?.writeText(text).then(
    () => (status.textContent = "Copied to the clipboard."),
    () => getSelection()?.selectAllChildren(find("#text pre")),
  );
}

/** Says what an export holds, with a switch for each thing that it may hold besides. */
function listContents(studio: Studio): Node[] {
  const { stage, source } = studio;
  const { garments = [], clips = [] } = source.model?.additions ?? {};
  const lines = stage.system.cloths.slice(0, MOST_LISTED).map(({ attachedNode, character, _options }) => {
    const notes = [
      garments.some((garment) => source.model!.meshOf(garment) === attachedNode) && "its new mesh (GLB only)",
      [_options.pin, _options.maxDistance, _options.backstop, _options.shapeStiffness].some(isList) && "paint",
      character && ClothCharacter.of(character).serialize() && "capsules",
    ];
    return element(
      "li",
      {},
      element("b", {}, attachedNode!.name.slice(0, 60)),
      [": settings", ...notes].filter(Boolean).join(", "),
    );
  });
  const more = stage.system.cloths.length - MOST_LISTED;
  const scene = saveChangedScene(stage.system);
  const present = (Object.keys(EXTRAS) as Extra[]).filter((extra) =>
    extra === "clips" ? clips.length > 0 : hasExtra(scene, extra),
  );
  const switches = present.map((extra) => {
    const box = element("input", { type: "checkbox", checked: Boolean(studio.choices[extra]) });
    box.onchange = () => {
      studio.choices = { ...studio.choices, [extra]: box.checked };
      studio.changed();
    };
    return element("label", {}, box, EXTRAS[extra]);
  });
  if (more > 0) lines.push(element("li", {}, `${more} more`));
  if (lines.length > 0) lines.push(element("li", {}, "Cloth is drawn on both sides"));
  const chains = stage.system.boneCloths.length;
  if (chains > 0) lines.push(element("li", {}, element("b", {}, "Bone cloth"), `: settings for ${chains}`));
  return [element("h2", {}, "What goes in"), element("ul", {}, ...lines), ...switches];
}

/** What is on the stage and is not the user's. */
export function sceneryOf({ source, choices }: Studio): unknown[] {
  return [source.model?.driver?.grid, ...(choices.obstacles ? [] : propMeshes)];
}

export function addExports(studio: Studio): void {
  const menu = find("#exports");
  const contents = menu.appendChild(element("section"));
  menu.addEventListener(
    "beforetoggle",
    ({ newState }) => newState === "open" && contents.replaceChildren(...listContents(studio)),
  );
  const item = (title: string, detail: string, action: () => unknown): HTMLButtonElement => {
    const onclick = (): void => {
      menu.hidePopover();
      void attempt(action);
    };
    return menu.appendChild(element("button", { onclick }, element("strong", {}, title), detail));
  };
  item("Copy as TypeScript", "Paste it into your game", () =>
    copy("TypeScript", toTypeScript(studio.stage.scene, studio.choices)),
  );
  item("Download JSON", "The settings alone, for loadCloth", () =>
    download(`${studio.source.name}.cloth.json`, `${format(shippedSettings(studio.stage.scene, studio.choices))}\n`),
  );
  item("Download GLB", "The model, which comes alive on load", async () => {
    const { stage, choices, source } = studio;
    const { name, model } = source;
    const write = async (): Promise<BlobPart> => {
      const own = model && (await import("./write-model.js")).writeModel(model, stage.system, choices);
      if (model && !own) studio.pose(undefined, 0);
      return own ?? (await import("./exporter.js")).exportStage(stage, choices, sceneryOf(studio));
    };
    download(`${name.replace(/\.cloth$/, "")}.cloth.glb`, await studio.holding(() => withProgress("Exporting", write)));
  });
  const share = item("Share by link", "A gallery scene, just as you have it", async () =>
    copy("Link", await writeLink(studio.source.name, studio.changes())),
  );
  studio.onChanged.add(() => {
    share.disabled = Boolean(studio.source.model);
    find<HTMLButtonElement>("#export").disabled = !studio.hasCloth;
  });
}
