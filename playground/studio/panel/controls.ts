import type { BindingParams, FolderApi } from "tweakpane";
import { attempt } from "../notices.js";

/** The least value, the greatest, and the step. */
export type Range = readonly [number, number, number];

const compact = (value: number): string =>
  value >= 0.001 && value < 1e5 ? String(Number(value.toPrecision(3))) : value.toExponential(1).replace("+", "");

/** A folder of the panel, whose controls read and write through functions. */
export class Controls {
  /** Tweakpane writes back what it reads, kept within the control's range. That must not count as the user's change. */
  private static refreshing = false;
  /** Which folders the user has opened or closed. */
  private static readonly expanded = new Map<string, boolean>();

  constructor(private readonly api: FolderApi) {}

  refresh(): void {
    Controls.refreshing = true;
    try {
      this.api.refresh();
    } finally {
      Controls.refreshing = false;
    }
  }

  folder(title: string, expanded = true): Controls {
    const folder = this.api.addFolder({ title, expanded: Controls.expanded.get(title) ?? expanded });
    folder.on("fold", (event) => Controls.expanded.set(title, event.expanded));
    return new Controls(folder);
  }

  slider(label: string, [min, max, step]: Range, get: () => number, set: (value: number) => void): void {
    // Tweakpane's own `step` counts from the first value shown, so it would move a typed 0.2 to 0.1975.
    const digits = String(step).split(".")[1]?.length ?? 0;
    const format = (value: number): string => value.toFixed(digits);
    this.bind({ label, min, max, keyScale: step, pointerScale: step, format }, get, (value) =>
      set(Number(format(value))),
    );
  }

  /** A slider for a number that is no edit, and so has no undo. */
  property<Key extends string>(label: string, range: Range, target: Record<Key, number>, key: Key): void {
    this.slider(
      label,
      range,
      () => target[key],
      (value) => (target[key] = value),
    );
  }

  /** A slider from 10^`least` to 10^`most`, for values that span many orders of magnitude. */
  logSlider(
    label: string,
    [least, most]: readonly [number, number],
    get: () => number,
    set: (value: number) => void,
  ): void {
    const params = { label, min: least, max: most, format: (power: number) => compact(10 ** power) };
    const read = (): number => Math.max(least, Math.log10(get()));
    const row = this.bind(params, read, (power) => set(Number((10 ** power).toPrecision(3))));
    // What is typed is the value, and Tweakpane expects the power.
    const input = row.querySelector("input")!;
    const toPower = (): void => void (input.value = String(Math.max(least, Math.log10(Number(input.value)))));
    row.addEventListener("change", toPower, true);
  }

  toggle(label: string, get: () => boolean, set: (value: boolean) => void): void {
    this.bind({ label }, get, set);
  }

  /** Its value is the index of the chosen name. */
  list(label: string, names: readonly string[], get: () => number, set: (index: number) => void): void {
    this.bind(
      { label, options: names.map((name, value) => ({ text: name.slice(0, 80) || "(no name)", value })) },
      get,
      set,
    );
  }

  words<Word extends string>(label: string, words: readonly Word[], get: () => Word, set: (word: Word) => void): void {
    this.list(
      label,
      words,
      () => words.indexOf(get()),
      (index) => set(words[index]),
    );
  }

  button(title: string, action: () => unknown): void {
    this.api.addButton({ title }).on("click", () => void attempt(action));
  }

  /** Two buttons, side by side. */
  buttons(actions: Readonly<Record<string, () => unknown>>): void {
    for (const [title, action] of Object.entries(actions)) {
      this.button(title, action);
      this.api.children.at(-1)!.element.dataset.half = "";
    }
  }

  private bind<T>(params: BindingParams & { label: string }, get: () => T, set: (value: T) => void): HTMLElement {
    const target = {
      get value(): T {
        return get();
      },
      set value(value: T) {
        if (!Controls.refreshing) void attempt(() => set(value));
      },
    };
    const { element } = this.api.addBinding(target, "value", params);
    element.querySelector("input, select")!.ariaLabel = params.label;
    // The field beside a slider takes the arrow keys too, and has a name.
    element.querySelector(".tp-sldv_t")?.removeAttribute("tabindex");
    return element;
  }
}
