import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { nearestSources } from "../../cooking/geodesics.js";
import type { Particles } from "../../cooking/particles.js";
import type { Sheet } from "../../cooking/sheet.js";

const UNLIMITED = 1e12;

/** The tethers of one sheet with one set of pins. Clones share them. */
class Layout {
  users = 0;
  readonly load: number = 0;
  /** For pins that are tethered to another group of pins: the two offsets into positions, then the length. */
  readonly spans: number[] = [];
  readonly arena = new Arena();
  readonly layers: Block[] = [];

  constructor(sheet: Sheet, pinned: Uint32Array) {
    if (pinned.length === 0) return;
    const padded = (sheet.count + 4) & ~3;
    const reaches = nearestSources(sheet, pinned, 2);
    const hanging = new Uint32Array(sheet.count);
    for (const pin of reaches[0].source) if (pin >= 0) this.load = Math.max(this.load, ++hanging[pin]);
    for (const pin of pinned) {
      const { source, distance } = reaches[1];
      if (source[pin] >= 0 && distance[pin] > 0) this.spans.push(4 * pin, 4 * source[pin], distance[pin]);
    }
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
}

const layoutsInUse = (): Map<string, Layout> => new Map();

/** Limits on each particle's distance from its nearest pin, and from the nearest in another group of pins. */
export class Tethers {
  /** The most cloth that hangs from one pin, in particles. */
  readonly load: number;
  /** How far the pins are pulled beyond the cloth's reach, as a fraction of it. Set by `measurePull`. */
  overstretch = 0;
  private readonly layout: Layout;
  private readonly layouts: Map<string, Layout>;

  constructor(
    sheet: Sheet,
    readonly pinned: Uint32Array,
  ) {
    const key = pinned.join();
    this.layouts = sheet.derive(layoutsInUse);
    this.layout = this.layouts.get(key) ?? new Layout(sheet, pinned);
    this.layouts.set(key, this.layout);
    this.layout.users++;
    this.load = this.layout.load;
  }

  measurePull({ position }: Particles): void {
    const { spans } = this.layout;
    if (spans.length === 0) return;
    const p = position.f32;
    let most = 1;
    for (let i = 0; i < spans.length; i += 3) {
      const x = p[spans[i]] - p[spans[i + 1]];
      const y = p[spans[i] + 1] - p[spans[i + 1] + 1];
      const z = p[spans[i] + 2] - p[spans[i + 1] + 2];
      most = Math.max(most, Math.sqrt(x * x + y * y + z * z) / spans[i + 2]);
    }
    this.overstretch = most - 1;
  }

  /** How far the furthest particle is beyond its tether, as a fraction of it. */
  measureExcess({ position, count }: Particles): number {
    const p = position.f32;
    let most = 1;
    for (const { u32, f32 } of this.layout.layers) {
      for (let i = 0; i < count; i++) {
        const at = 2 * (i & ~3) + (i & 3);
        const pin = u32[at] >> 2;
        const x = p[4 * i] - p[pin];
        const y = p[4 * i + 1] - p[pin + 1];
        const z = p[4 * i + 2] - p[pin + 2];
        const ratio = Math.sqrt(x * x + y * y + z * z) / f32[at + 4];
        if (ratio > most) most = ratio;
      }
    }
    return most - 1;
  }

  apply({ position, padded }: Particles): void {
    const { layers } = this.layout;
    for (let i = 0; i < layers.length; i++)
      realtimeKernels().solveTethers(position.ptr, layers[i].ptr, padded, 1 + 2 * this.overstretch);
  }

  dispose(): void {
    if (--this.layout.users > 0) return;
    this.layout.arena.dispose();
    this.layouts.delete(this.pinned.join());
  }
}
