import { Logger } from "@babylonjs/core/Misc/logger.js";
import { type Icon, find, icon } from "./dom.js";
import { addExports } from "./files/exports.js";
import { addImports } from "./files/imports.js";
import { readLink } from "./files/share.js";
import { SCENES, addGallery } from "./gallery.js";
import { attempt, dismiss, notify } from "./notices.js";
import { addPanel } from "./panel/panel.js";
import { addPlots } from "./plots.js";
import { showProps } from "./props.js";
import { Studio } from "./studio.js";
import { Toolbar } from "./tools/toolbar.js";
import { addTransport } from "./transport.js";

/** Opens the scene that the address names, with the settings that it holds. */
async function followAddress(studio: Studio): Promise<void> {
  const name = new URLSearchParams(location.search).get("scene") ?? SCENES[0].name;
  const source = SCENES.find((scene) => scene.name === name);
  try {
    if (!source) throw new Error(`There is no scene called "${name}". Choose one from the gallery.`);
    await studio.open(source, await readLink(location.hash));
  } catch (error) {
    if (!studio.stage && (error as Error).name !== "AbortError") await studio.open(source ?? SCENES[0]);
    throw error;
  }
}

function start(): void {
  for (const button of document.querySelectorAll<HTMLElement>("[data-icon]")) {
    button.prepend(icon(button.dataset.icon as Icon));
  }
  for (const part of ["gallery", "panel"]) {
    find(`#show-${part}`).onclick = () => document.body.classList.toggle(`${part}-open`);
  }
  // A cloth that fails while running says why in Babylon's log.
  const { Error: logError } = Logger;
  Logger.Error = (message, limit) => {
    logError(message, limit);
    if (String(message).startsWith("Cloth on")) notify(String(message), "error");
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
  for (const add of [showProps, addTransport, addPlots, addImports, addExports]) add(studio);
  addEventListener("popstate", follow);
  follow();
  // For the browser's console.
  Object.assign(window, { studio });
}

void attempt(start);
