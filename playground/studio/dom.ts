// Text reaches the page only as text nodes, so that no name in a file is ever read as markup.

const ICONS = {
  menu: "M4 6h16M4 12h16M4 18h16",
  sliders: "M4 7h9M17 7h3M15 4v6M4 17h3M11 17h9M9 14v6",
  open: "M3 19V5h6l2 3h10v11z",
  export: "M12 4v11M7 11l5 5 5-5M5 20h14",
  close: "M6 6l12 12M18 6L6 18",
  play: "M7 5l12 7-12 7z",
  pause: "M8 5v14M16 5v14",
  step: "M6 6l9 6-9 6zM18 6v12",
  reset: "M4 12a8 8 0 1 0 3-6.2L4 9M4 4v5h5",
  undo: "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
  redo: "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3",
  drag: "M5 4l6 16 2.5-6.5L20 11z",
  cloth: "M4 5h16c-1 5 1 9 0 14-3 2-5-2-8 0s-5-2-8 0c1-5-1-9 0-14zM10 5v8M15 5v5",
  pin: "M9 4h6l-1 6 4 4H6l4-4zM12 14v7",
  distance: "M12 3a9 9 0 1 0 .01 0zM12 12l6-6M11 12a1 1 0 1 0 2 0 1 1 0 1 0-2 0",
  backstop: "M5 4v16M20 12H9M13 8l-4 4 4 4",
  shape: "M8 4h8l4 15c-5 2-11 2-16 0zM10 9l-1 10M14 9l1 10",
  left: "M18 20v-7a4 4 0 0 0-4-4H5M9 5L5 9l4 4",
  right: "M6 20v-7a4 4 0 0 1 4-4h9M15 5l4 4-4 4",
  run: "M6 6l6 6-6 6M13 6l6 6-6 6",
  compare: "M4 5h16v14H4zM12 3v18",
  capsule: "M7 8a5 5 0 0 1 10 0v8a5 5 0 0 1-10 0zM7 9q5 3 10 0",
};

export type Icon = keyof typeof ICONS;

export function find<T extends HTMLElement = HTMLElement>(selector: string): T {
  return document.querySelector<T>(selector)!;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function icon(name: Icon): SVGElement {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

export function iconButton(name: Icon, label: string, onclick: () => void): HTMLButtonElement {
  return element("button", { ariaLabel: label, title: label, onclick }, icon(name));
}

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
