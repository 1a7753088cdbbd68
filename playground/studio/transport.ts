import { element, find, icon, iconButton } from "./dom.js";
import { attempt } from "./notices.js";
import type { Studio } from "./studio.js";

const SPEEDS = new Map([
  [1, "1×"],
  [0.25, "¼×"],
  [0.1, "⅒×"],
]);

/** The playback and undo buttons, and their keys. */
export function addTransport(studio: Studio): void {
  const { history } = studio;
  const act = (action: () => unknown) => (): void => {
    if (studio.stage && !find("#transport").inert) void attempt(action).then(() => studio.changed());
  };
  const play = iconButton(
    "pause",
    "Pause",
    act(() => (studio.paused = !studio.paused)),
  );
  const step = iconButton(
    "step",
    "Step",
    act(() => {
      studio.paused = true;
      studio.advance();
    }),
  );
  const speeds = [...SPEEDS.keys()];
  const slow = element("button", { ariaLabel: "Slow motion", title: "Slow motion" }, "1×");
  slow.onclick = act(() => (studio.speed = speeds[(speeds.indexOf(studio.speed) + 1) % speeds.length]));
  const reset = iconButton(
    "reset",
    "Reset",
    act(() => studio.restart()),
  );
  const undo = iconButton(
    "undo",
    "Undo",
    act(() => history.undo()),
  );
  const redo = iconButton(
    "redo",
    "Redo",
    act(() => history.redo()),
  );
  find("#transport").append(play, step, slow, reset, undo, redo);

  studio.onChanged.add(() => {
    const label = studio.paused ? "Play" : "Pause";
    // Replacing the icon between a press and its release would lose the click.
    if (play.title !== label) play.replaceChildren(icon(studio.paused ? "play" : "pause"));
    play.title = play.ariaLabel = label;
    play.disabled = step.disabled = studio.holds > 0;
    slow.textContent = SPEEDS.get(studio.speed)!;
    slow.ariaPressed = String(studio.speed < 1);
    undo.disabled = history.done.length === 0;
    redo.disabled = history.undone.length === 0;
  });

  addEventListener("keydown", (event) => {
    const { key, target, ctrlKey, metaKey, shiftKey } = event;
    if ((target as Element).closest("input[type=text], select, dialog")) return;
    if (key === " " && (target as Element).closest("button, input")) return;
    const keys = ctrlKey || metaKey ? { z: shiftKey ? redo : undo, y: redo } : { " ": play, ".": step, r: reset };
    const button = (keys as Record<string, HTMLElement | undefined>)[key.toLowerCase()];
    // The browser's own undo would take back what was last typed in the panel.
    if (button) event.preventDefault();
    button?.click();
  });
}
