import { saveCloth } from "../../../src/index.js";
import { download, element, find } from "../dom.js";
import { attempt, withProgress } from "../notices.js";
import type { Studio } from "../studio.js";
import { format, toTypeScript } from "./code.js";
import { writeLink } from "./share.js";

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

export function addExports(studio: Studio): void {
  const menu = find("#exports");
  const item = (title: string, detail: string, action: () => unknown): HTMLButtonElement => {
    const onclick = (): void => {
      menu.hidePopover();
      void attempt(action);
    };
    return menu.appendChild(element("button", { onclick }, element("strong", {}, title), detail));
  };
  item("Copy as TypeScript", "Paste it into your game", () => copy("TypeScript", toTypeScript(studio.stage.scene)));
  item("Download JSON", "The settings alone, for loadCloth", () =>
    download(`${studio.source.name}.cloth.json`, `${format(saveCloth(studio.stage.scene))}\n`),
  );
  item("Download GLB", "The model, which comes alive on load", async () => {
    const { name, model } = studio.source;
    const write = async (): Promise<BlobPart> =>
      model?.toGlb() ?? (await import("./exporter.js")).exportStage(studio.stage);
    download(`${name.replace(/\.cloth$/, "")}.cloth.glb`, await studio.holding(() => withProgress("Exporting", write)));
  });
  const share = item("Share by link", "A gallery scene with your settings", async () =>
    copy("Link", await writeLink(studio.source.name, studio.changes())),
  );
  studio.onChanged.add(() => {
    share.disabled = Boolean(studio.source.model);
    find<HTMLButtonElement>("#export").disabled = !studio.cloth;
  });
}
