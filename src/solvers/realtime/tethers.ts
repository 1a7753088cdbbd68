import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { nearestSources } from "../../mesh/geodesics.js";
import type { Particles } from "../../mesh/particles.js";
import type { Sheet } from "../../mesh/sheet.js";

const UNLIMITED = 1e18;

/** Limits on each particle's distance from its nearest pin, and from the nearest in another group of pins. */
export class Tethers {
  /** The most cloth that hangs from one pin, in particles. */
  readonly load: number = 0;
  private readonly arena = new Arena();
  private readonly layers: Block[] = [];

  constructor(
    sheet: Sheet,
    readonly pinned: Uint32Array,
  ) {
    if (pinned.length === 0) return;
    const padded = (sheet.count + 4) & ~3;
    const reaches = nearestSources(sheet, pinned, 2);
    const hanging = new Uint32Array(sheet.count);
    for (const pin of reaches[0].source) if (pin >= 0) this.load = Math.max(this.load, ++hanging[pin]);
    for (const { source, distance } of reaches.reverse()) {
      if (source.every((pin) => pin < 0)) continue;
      const layer = this.arena.bytes(8 * padded);
      const { u32, f32 } = layer;
      for (let p = 0; p < padded; p++) {
        const at = 2 * (p & ~3) + (p & 3);
        const tethered = source[p] >= 0 && hanging[p] === 0;
        u32[at] = 16 * (tethered ? source[p] : p);
        f32[at + 4] = tethered ? distance[p] : UNLIMITED;
      }
      this.layers.push(layer);
    }
  }

  apply({ position, padded }: Particles): void {
    for (let i = 0; i < this.layers.length; i++)
      realtimeKernels().solveTethers(position.ptr, this.layers[i].ptr, padded);
  }

  dispose(): void {
    this.arena.dispose();
  }
}
