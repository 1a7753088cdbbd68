import { wrap } from "../../src/babylon/wrap.js";
import { element, find } from "./dom.js";
import type { Studio } from "./studio.js";

const SAMPLES = 90;
/** Reading `stats` measures strain, which is not free. */
const FRAMES_A_SAMPLE = 3;

class Plot {
  readonly figure: HTMLElement;
  private readonly output = element("output", { ariaLive: "off" }, "–");
  private readonly canvas = element("canvas", { width: 3 * SAMPLES, height: 68 });
  private values: number[] = [];

  /** The plot's top is at least `floor`, so that noise does not fill it. */
  constructor(
    label: string,
    private readonly unit: string,
    private readonly floor: number,
    private readonly colour: string,
  ) {
    this.figure = element("figure", {}, element("figcaption", {}, label, this.output), this.canvas);
  }

  clear(): void {
    this.values = [];
    this.output.value = "–";
    this.canvas.getContext("2d")!.reset();
  }

  add(value: number): void {
    const { values, canvas } = this;
    if (values.push(value) > SAMPLES) values.shift();
    this.output.value = `${value.toFixed(value < 10 ? 2 : 0)} ${this.unit}`;
    // A few tall spikes, as at the start, are cut off so that the rest stays readable.
    const usual = [...values].sort((a, b) => a - b)[Math.floor(0.9 * (values.length - 1))];
    const top = 1.1 * Math.max(this.floor, Math.min(2 * usual, Math.max(...values)));
    const xOf = (i: number): number => (canvas.width * (SAMPLES - values.length + i)) / (SAMPLES - 1);
    const pen = canvas.getContext("2d")!;
    pen.reset();
    Object.assign(pen, { strokeStyle: this.colour, fillStyle: `${this.colour}30`, lineWidth: 3, lineJoin: "round" });
    values.forEach((each, i) => pen.lineTo(xOf(i), (canvas.height - 2) * (1 - each / top)));
    pen.stroke();
    pen.lineTo(canvas.width, canvas.height);
    pen.lineTo(xOf(0), canvas.height);
    pen.fill();
  }
}

/** The cost of all the scene's cloth, and the strain of the selected one. */
export function addPlots(studio: Studio): void {
  const cost = new Plot("Cloth, per frame", "ms", 1, "#5bc0eb");
  const strain = new Plot("Largest strain", "%", 1, "#f2b632");
  const summary = element("p");
  find("#plots").append(cost.figure, strain.figure, summary);
  const summarize = (): void => {
    const stats = studio.cloth?.stats ?? studio.stage.system.boneCloths[0]?.stats;
    const state = stats?.asleep
      ? " · asleep"
      : !studio.cloth || studio.cloth.stats.limitMet
        ? ""
        : " · over its strain limit";
    summary.textContent = stats
      ? `${stats.particles.toLocaleString("en")} particles · ${stats.substeps} substeps${state}`
      : "No cloth yet";
  };
  const times: number[] = [];
  studio.onChanged.add(summarize);
  studio.onOpened.add(() => {
    for (const plot of [cost, strain]) plot.clear();
    wrap(studio.stage.system, "step", (proceed, [seconds]) => {
      const start = performance.now();
      proceed();
      if (!seconds || !studio.hasCloth || times.push(performance.now() - start) < FRAMES_A_SAMPLE) return;
      // The median leaves out a frame that set something up.
      cost.add(times.splice(0).sort((a, b) => a - b)[FRAMES_A_SAMPLE >> 1]);
      if (studio.cloth) strain.add(100 * studio.cloth.stats.maxStrain);
      summarize();
    });
  });
}
