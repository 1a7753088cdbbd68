import { element, find, icon, iconButton } from "./dom.js";
import { loadSettings } from "./edits.js";
import { addKeys } from "./keys.js";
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
  const compare = iconButton(
    "compare",
    "Compare side by side",
    act(() => studio.compare(!studio.comparison)),
  );
  find("#transport").append(play, step, slow, reset, compare, undo, redo);
  find("#sides button").onclick = act(() =>
    loadSettings(studio, { ...studio.comparison!.settings, scene: undefined }, Boolean(studio.source.model)),
  );

  studio.onChanged.add(() => {
    const label = studio.paused ? "Play" : "Pause";
    // Replacing the icon between a press and its release would lose the click.
    if (play.title !== label) play.replaceChildren(icon(studio.paused ? "play" : "pause"));
    play.title = play.ariaLabel = label;
    play.disabled = step.disabled = studio.holds > 0;
    slow.textContent = SPEEDS.get(studio.speed)!;
    slow.ariaPressed = String(studio.speed < 1);
    compare.ariaPressed = String(Boolean(studio.comparison));
    document.body.classList.toggle("comparing", Boolean(studio.comparison));
    // A disabled button would not take the focus from a field, which is what enters a typed value.
    undo.ariaDisabled = String(history.done.length === 0);
    redo.ariaDisabled = String(history.undone.length === 0);
  });

  addKeys({ " ": play, ".": step, r: reset, "ctrl+z": undo, "ctrl+shift+z": redo, "ctrl+y": redo });
}
