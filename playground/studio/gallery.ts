import type { SceneDefinition } from "../../scenes/stage.js";
import { element, find } from "./dom.js";
import type { Source, Studio } from "./studio.js";

type Card = Omit<SceneDefinition, "create">;

const loaders = import.meta.glob<SceneDefinition>("../../scenes/gallery/*.ts", { import: "default" });
const cards = import.meta.glob<Card>("../../scenes/gallery/*.ts", { import: "default", query: "?card", eager: true });

export const SCENES: Source[] = Object.entries(cards)
  .sort(([, a], [, b]) => a.order - b.order)
  .map(([path, card]) => ({
    ...card,
    name: /([^/]+)\.ts$/.exec(path)![1],
    create: async (stage) => (await loaders[path]()).create(stage),
  }));

export function addGallery(studio: Studio, go: (href: string) => void): void {
  const links = SCENES.map(({ name, title, description }) => {
    const link = element("a", { href: `?scene=${name}`, title: description });
    link.append(element("strong", {}, title), description);
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      go(link.href);
    };
    return link;
  });
  find("#gallery").append(...links);
  studio.onOpened.add(({ title, description }) => {
    links.forEach((link, i) => (link.ariaCurrent = String(SCENES[i] === studio.source)));
    find("#caption h2").textContent = title;
    find("#caption p").textContent = description;
    document.title = `${title} · babylon-cloth studio`;
    document.body.classList.remove("gallery-open");
  });
}
