import { ANCHOR, GRIP, IS_JOINED, JOINS, PLANE, PUSH, SHARES } from "../kernels/drape/layout.js";
import { Block } from "../kernels/heap.js";
import type { Links } from "./links.js";

/** The places where a cloth may need a dynamic anchor in one iteration, laid out as in kernels/drape/layout.ts. */
export class AnchorList {
  block = new Block(64 * ANCHOR);
  count = 0;
  /** The word at which the latest anchor starts. */
  private at = 0;

  constructor(private readonly links: Links) {}

  /** Makes room for more anchors. Views of kernel memory must be read again after it. */
  reserve(more: number): void {
    const bytes = ANCHOR * (this.count + more);
    if (bytes <= this.block.bytes) return;
    const larger = new Block(2 * bytes);
    larger.u32.set(this.block.u32);
    this.block.free();
    this.block = larger;
  }

  /** Starts an anchor that keeps its point p where (x, y, z) · p ≥ level. `share` then says what the point is. */
  add(x: number, y: number, z: number, level: number, weight: number, friction: number): void {
    const { f32, u32 } = this.block;
    const at = (this.at = (ANCHOR / 4) * this.count++);
    for (let k = 0; k < 8; k++) u32[at + k] = 0;
    f32[at + PLANE / 4] = x;
    f32[at + PLANE / 4 + 1] = y;
    f32[at + PLANE / 4 + 2] = z;
    f32[at + PLANE / 4 + 3] = level;
    f32[at + PUSH / 4] = weight;
    f32[at + GRIP / 4] = friction;
    u32[at + IS_JOINED / 4] = 0;
  }

  share(slot: number, particle: number, share: number): void {
    this.block.u32[this.at + slot] = 16 * particle;
    this.block.f32[this.at + SHARES / 4 + slot] = share;
  }

  /** Says that the latest anchor's particles, up to three, lie on one triangle. */
  join(): void {
    const { at, links } = this;
    const { u32, f32 } = this.block;
    u32[at + IS_JOINED / 4] = 1;
    if (f32[at + SHARES / 4] === 1) return;
    for (let k = 0; k < 3; k++) u32[at + JOINS / 4 + k] = links.between(u32[at + k] / 16, u32[at + ((k + 1) % 3)] / 16);
  }

  dispose(): void {
    this.block.free();
  }
}
