import type { Icon } from "../dom.js";
import type { Controls } from "../panel/controls.js";

/** In CSS pixels from the canvas's corner. */
export interface Pointer {
  x: number;
  y: number;
  shift: boolean;
}

/** What follows a press. */
export interface Gesture {
  move(pointer: Pointer): void;
  end(): void;
}

export interface Tool {
  readonly name: string;
  readonly icon: Icon;
  readonly hint: string;
  /** What its controls edit, if that can change. */
  readonly subject?: unknown;
  isAvailable(): boolean;
  /** Called when the tool is taken up, and again whenever the studio changes. */
  update?(): void;
  /** Called when it is put down. */
  leave?(): void;
  /** Returns nothing to leave the pointer to the camera. */
  press?(pointer: Pointer): Gesture | undefined;
  /** A press and release in one place, that no gesture took. */
  click?(pointer: Pointer): void;
  hover?(pointer: Pointer): void;
  addControls?(controls: Controls): void;
}
