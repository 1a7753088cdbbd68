import type { ClothOutput } from "../../simulation/frame.js";

/** In seconds. */
const FADE = 0.4;

/** Hides a change of simulation: what the new one's shape differs by from the old one's is drawn on top, and fades. */
export class Residual {
  private values: Float32Array | undefined = undefined;
  private share = 0;

  get isActive(): boolean {
    return !!this.values;
  }

  /** Makes the shape `now` be drawn as the one `before`. */
  add(before: Pick<ClothOutput, "positions" | "origin">, now: ClothOutput): void {
    const values = (this.values ??= new Float32Array(now.positions.length));
    for (let i = 0; i < values.length; i++) {
      const k = i % 4;
      if (k === 3) continue;
      values[i] =
        this.share * values[i] + (before.positions[i] - now.positions[i]) + (before.origin[k] - now.origin[k]);
    }
    this.share = 1;
  }

  advance(seconds: number): void {
    if ((this.share -= seconds / FADE) <= 0) this.clear();
  }

  clear(): void {
    this.values = undefined;
    this.share = 0;
  }

  apply(positions: Float32Array): void {
    const { values, share } = this;
    for (let i = 0; values && i < values.length; i++) positions[i] += share * values[i];
  }
}
