import { element, find } from "../dom.js";
import { attempt } from "../notices.js";
import type { Studio } from "../studio.js";
import { type ClipScore, MEASURES } from "./check.js";

/** Shows the scores of a check. Each clip leads to its worst frame. */
export function showReport(studio: Studio, scores: readonly ClipScore[]): void {
  const dialog = find<HTMLDialogElement>("#report");
  const rows = scores.map(({ clip, score, limits, worst }) => {
    const jump = (): void => {
      dialog.close();
      studio.paused = true;
      studio.replay(clip, worst);
      studio.changed();
    };
    const cells = MEASURES.map((name) => {
      const isOver = !(score[name] <= limits[name]);
      const text = `${isOver ? "▲ " : ""}${(100 * Math.max(0, score[name])).toFixed(1)}%`;
      return element("td", { className: isOver ? "over" : "", title: `The limit is ${100 * limits[name]}%` }, text);
    });
    const button = element(
      "button",
      { onclick: () => void attempt(jump) },
      clip.name,
      element("small", {}, `${worst.toFixed(1)} s`),
    );
    return element("tr", {}, element("th", { scope: "row" }, button), ...cells);
  });
  const passed = scores.filter(({ severity }) => severity <= 1).length;
  find("#report h2").textContent = `${passed} of ${scores.length} clips are within every limit`;
  find("#report tbody").replaceChildren(...rows);
  dialog.showModal();
}
