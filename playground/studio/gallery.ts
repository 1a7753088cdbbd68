import type { SceneDefinition } from "../../scenes/stage.js";
import { element, find, iconButton } from "./dom.js";
import { forget, listModels, onListChanged } from "./files/work.js";
import { attempt, notify } from "./notices.js";
import type { Source, Studio } from "./studio.js";

type Card = Omit<SceneDefinition, "create">;

const loaders = import.meta.glob<SceneDefinition>("../../scenes/gallery/*.ts", { import: "default" });
const cards = import.meta.glob<Card>("../../scenes/gallery/*.ts", { import: "default", query: "?card", eager: true });

const nameOf = (path: string): string => /([^/]+)\.ts$/.exec(path)![1];

export const SCENES: Source[] = Object.entries(cards)
  .sort(([, a], [, b]) => a.order - b.order)
  .map(([path, card]) => ({
    ...card,
    id: `scene:${nameOf(path)}`,
    name: nameOf(path),
    create: async (stage) => (await loaders[path]()).create(stage),
  }));

/** The models that this browser has kept, and the gallery's scenes. */
export function addGallery(studio: Studio, go: (href: string) => void): void {
  const linkTo = (id: string, href: string, title: string, description: string): HTMLAnchorElement => {
    const link = element("a", { href, title: description }, element("strong", {}, title), description);
    link.dataset.id = id;
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      go(link.href);
    };
    return link;
  };
  const markCurrent = (): void => {
    for (const link of document.querySelectorAll<HTMLElement>("nav a"))
      link.ariaCurrent = String(link.dataset.id === studio.source?.id);
  };
  const showModels = async (): Promise<void> => {
    const rows = (await listModels()).map(({ id, title, opened }) => {
      const remove = async (): Promise<void> => {
        if (studio.source.id === id) {
          await studio.open(SCENES[0]);
          history.replaceState(null, "", location.pathname);
        }
        await forget(id);
      };
      const ask = (): void =>
        notify(`Remove ${title} and your edits to it from this browser?`, "note", ["Remove", remove]);
      const date = new Date(opened).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
      return element(
        "div",
        {},
        linkTo(id, `?model=${encodeURIComponent(id)}`, title, date),
        iconButton("close", `Remove ${title}`, ask),
      );
    });
    find("#models").replaceChildren(...rows);
    markCurrent();
  };
  find("#gallery").append(
    ...SCENES.map(({ id, name, title, description }) => linkTo(id, `?scene=${name}`, title, description)),
  );
  onListChanged.add(() => void attempt(showModels));
  void attempt(showModels);
  studio.onOpened.add(({ title, description }) => {
    markCurrent();
    find("#caption h2").textContent = title;
    find("#caption p").textContent = description;
    document.title = `${title} · babylon-cloth studio`;
    document.body.classList.remove("gallery-open");
  });
}
