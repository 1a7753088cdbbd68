import { element, find } from "../dom.js";
import type { Layer } from "./layers.js";

const STOPS = 8;

/** Shows what a layer's colours mean, or with none hides the legend. */
export function showLegend(layer?: Layer): void {
  const legend = find("#legend");
  legend.hidden = !layer;
  if (!layer) return;
  const css = (value: number): string =>
    `rgb(${Array.from(layer.colour(value), (part) => Math.round(255 * part)).join()})`;
  const swatch = (background: string, className = ""): HTMLElement => {
    const made = element("i", { className });
    made.style.background = background;
    return made;
  };
  const { range, unit = "", blank } = layer;
  if (!range) return legend.replaceChildren(swatch(css(1)), "pinned", swatch(css(0)), "free");
  const stops = Array.from({ length: STOPS + 1 }, (_, i) => css((range * i) / STOPS));
  const ramp = swatch(`linear-gradient(to right, ${stops.join()})`, "ramp");
  legend.replaceChildren(
    "0",
    ramp,
    `${range} ${unit}`,
    ...(blank === Infinity ? [swatch(css(blank)), "no limit"] : []),
  );
}
