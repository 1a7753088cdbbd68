import { find } from "../dom.js";
import type { Studio } from "../studio.js";
import type { Pointer } from "./tool.js";

/** In CSS pixels and radians, for each press. */
const STEP = 12;
const TURN = 0.15;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const ZOOMS: Record<string, number> = { "+": 0.85, "=": 0.85, "-": 1 / 0.85 };

const KEYS_HINT = "Arrows move the cross. Enter presses, and lets go. Shift and arrows look around; + and − zoom.";

/** Lets the keyboard do in the scene all that a mouse does. `press` starts a gesture or ends it. */
export function addKeyPointer(
  studio: Studio,
  move: (pointer: Pointer) => void,
  press: (pointer: Pointer) => void,
): void {
  const { canvas } = studio;
  const cross = find("#cross");
  /** As shares of the canvas. */
  const place = [0.5, 0.5];
  const show = (): Pointer => {
    const [x, y] = [place[0] * canvas.clientWidth, place[1] * canvas.clientHeight];
    cross.hidden = false;
    Object.assign(cross.style, { left: `${x}px`, top: `${y}px` });
    return { x, y, shift: false };
  };
  canvas.addEventListener("keyup", ({ key }) => {
    if (key !== "Tab" && (key !== "Enter" || !cross.hidden)) return;
    show();
    find("#hint").textContent = KEYS_HINT;
  });
  for (const type of ["blur", "pointerdown"]) canvas.addEventListener(type, () => (cross.hidden = true));
  canvas.addEventListener("keydown", (event) => {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    if (!studio.stage || ctrlKey || metaKey || altKey || !(ARROWS[key] || ZOOMS[key] || key === "Enter")) return;
    event.preventDefault();
    const { camera } = studio.stage;
    const [dx, dy] = ARROWS[key] ?? [0, 0];
    if (key === "Enter") press(show());
    else if (ZOOMS[key]) camera.radius *= ZOOMS[key];
    else if (shiftKey) Object.assign(camera, { alpha: camera.alpha + TURN * dx, beta: camera.beta + TURN * dy });
    else {
      const moved = [(STEP * dx) / canvas.clientWidth, (STEP * dy) / canvas.clientHeight];
      moved.forEach((share, k) => (place[k] = Math.max(0, Math.min(1, place[k] + share))));
      move(show());
    }
    studio.redraw();
  });
}
