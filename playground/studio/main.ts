import { Logger } from "@babylonjs/core/Misc/logger.js";
import { addTimeline } from "./character/timeline.js";
import { type Icon, find, icon } from "./dom.js";
import { addExports } from "./files/exports.js";
import { addImports, welcome } from "./files/imports.js";
import { readLink } from "./files/share.js";
import { openStore } from "./files/store.js";
import { keepWork, openKept, openModel } from "./files/work.js";
import { SCENES, addGallery } from "./gallery.js";
import { attempt, dismiss, notify } from "./notices.js";
import { addPanel } from "./panel/panel.js";
import { addPlots } from "./plots.js";
import { showProps } from "./props.js";
import { Studio } from "./studio.js";
import { Toolbar } from "./tools/toolbar.js";
import { addTransport } from "./transport.js";

/** Opens the model or the scene that the address names, with the settings that it holds or else the edits that were kept. */
async function followAddress(studio: Studio): Promise<void> {
  const query = new URLSearchParams(location.search);
  const name = query.get("scene") ?? SCENES[0].name;
  const source = SCENES.find((scene) => scene.name === name);
  try {
    if (query.has("model")) return (await openModel(studio, query.get("model")!)) ? undefined : welcome(studio);
    if (!source) throw new Error(`There is no scene called "${name}". Choose one from the gallery.`);
    const linked = await readLink(location.hash);
    if (linked) await studio.open(source, linked);
    else if (await openKept(studio, source))
      notify("Your edits to this scene are restored. Discard them at the foot of the settings.");
  } catch (error) {
    if (!studio.stage && (error as Error).name !== "AbortError") await studio.open(source ?? SCENES[0]);
    throw error;
  }
}

async function start(): Promise<void> {
  await openStore();
  for (const button of document.querySelectorAll<HTMLElement>("[data-icon]")) {
    button.prepend(icon(button.dataset.icon as Icon));
  }
  for (const part of ["gallery", "panel"]) {
    find(`#show-${part}`).onclick = () => document.body.classList.toggle(`${part}-open`);
  }
  find("#skip").onclick = (event) => {
    event.preventDefault();
    find("#view").focus();
  };
  // A cloth that fails while running, or settings that fit badly, say why in Babylon's log.
  const { Error: logError, Warn: logWarning } = Logger;
  Logger.Warn = (message, limit) => {
    logWarning(message, limit);
    if (/^(Cloth|VRM spring bones): /.test(String(message))) notify(String(message), "error");
  };
  Logger.Error = (message, limit) => {
    logError(message, limit);
    if (/^(Bone c|C)loth on/.test(String(message))) notify(String(message), "error");
  };

  const studio = new Studio(find<HTMLCanvasElement>("#view"));
  studio.paused = new URLSearchParams(location.search).has("paused");
  const follow = (): void => {
    dismiss();
    void attempt(() => followAddress(studio));
  };
  addGallery(studio, (href) => {
    history.pushState(null, "", href);
    follow();
  });
  addPanel(studio, new Toolbar(studio));
  for (const add of [showProps, addTimeline, addTransport, addPlots, addImports, addExports, keepWork]) add(studio);
  addEventListener("popstate", follow);
  follow();
  // For the browser's console.
  Object.assign(window, { studio });
}

void attempt(start);
