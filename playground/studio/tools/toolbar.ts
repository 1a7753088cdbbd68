import { element, find, iconButton } from "../dom.js";
import { attempt, dismiss } from "../notices.js";
import type { Studio } from "../studio.js";
import { CapsuleTool } from "./capsules.js";
import { dragTool } from "./drag.js";
import { addKeyPointer } from "./key-pointer.js";
import { LAYERS } from "./layers.js";
import { makeClothTool } from "./make-cloth.js";
import { PaintTool } from "./paint.js";
import type { Gesture, Pointer, Tool } from "./tool.js";

/** A press that moves further than this, in pixels, is not a click. */
const CLICK_SLACK = 5;

/** Holds the tool in use, and gives it the pointer before the camera gets it. */
export class Toolbar {
  tool: Tool;
  private gesture: Gesture | undefined = undefined;
  private pressed: Pointer | undefined = undefined;

  constructor(private readonly studio: Studio) {
    const drag = (this.tool = dragTool(studio));
    const makeCloth = makeClothTool(studio);
    const tools = [drag, makeCloth, ...LAYERS.map((layer) => new PaintTool(studio, layer)), new CapsuleTool(studio)];
    const buttons = tools.map((tool) => {
      const button = iconButton(tool.icon, tool.name, () => {
        dismiss();
        this.use(tool);
        studio.changed();
      });
      button.append(element("span", {}, tool.name));
      return find("#tools").appendChild(button);
    });
    studio.onOpened.add(() => this.use(studio.cloth || !studio.source.model ? drag : makeCloth));
    studio.onDressed.add(() => studio.cloth && this.use(drag));
    studio.onClosing.add(() => this.endGesture(), undefined, true);
    addKeyPointer(
      studio,
      (pointer) => void attempt(() => this.move(pointer)),
      (pointer) =>
        void attempt(() =>
          this.gesture ? this.endGesture() : (this.gesture = this.tool.press?.(pointer)) || this.tool.click?.(pointer),
        ),
    );
    studio.onChanged.add(() => {
      if (!this.tool.isAvailable()) this.use(studio.source.model ? makeCloth : drag);
      this.tool.update?.();
      find("#hint").textContent = this.tool.isAvailable() ? this.tool.hint : "Drag to look around.";
      find("#tools").hidden = !tools.some((tool) => tool.isAvailable());
      tools.forEach((tool, i) => {
        buttons[i].ariaPressed = String(tool === this.tool);
        buttons[i].hidden = !tool.isAvailable();
      });
    });
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel", "wheel"] as const) {
      find("main").addEventListener(type, (event) => void attempt(() => this.handle(event)), {
        capture: true,
        passive: true,
      });
    }
  }

  private use(tool: Tool): void {
    this.endGesture();
    this.tool.leave?.();
    this.tool = tool;
    this.studio.canvas.style.cursor = "";
  }

  private endGesture(): void {
    const { gesture } = this;
    this.gesture = undefined;
    gesture?.end();
  }

  private move(pointer: Pointer): void {
    this.tool.hover?.(pointer);
    this.gesture?.move(pointer);
  }

  private handle(event: PointerEvent | WheelEvent): void {
    const { studio, tool, pressed } = this;
    if (event.target !== studio.canvas || !studio.stage) return;
    if (event.type !== "pointermove" || event.buttons) studio.redraw();
    if (!("isPrimary" in event) || !event.isPrimary) return;
    const pointer = { x: event.offsetX, y: event.offsetY, shift: event.shiftKey };
    if (event.type === "pointerdown" && event.button === 0) {
      this.endGesture();
      this.gesture = tool.press?.(pointer);
      this.pressed = this.gesture ? undefined : pointer;
      if (!this.gesture) return;
      event.stopPropagation();
      studio.canvas.focus();
      studio.canvas.setPointerCapture(event.pointerId);
    } else if (event.type === "pointermove") {
      this.move(pointer);
    } else {
      this.pressed = undefined;
      this.endGesture();
      const isClick = pressed && Math.hypot(pointer.x - pressed.x, pointer.y - pressed.y) < CLICK_SLACK;
      if (isClick && event.type === "pointerup") tool.click?.(pointer);
    }
  }
}
