import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { type Reach, nearestSources } from "../../cooking/geodesics.js";
import type { Particles } from "../../cooking/particles.js";
import type { Sheet } from "../../cooking/sheet.js";
import { threadDistances } from "../../cooking/thread-distances.js";
import type { Substep } from "../../collision/constraint.js";
import type { SolverHost } from "../solver.js";

const UNLIMITED = 1e12;
/** A weave jams before its threads lie parallel: at this share of the way, which is 37% longer on the bias. */
const JAM = 0.9;
/** A tether that shear would lengthen by less than this share runs along a thread. */
const MIN_BIAS = 0.003;
/** The shear that the tethers allow, over the least that lets the pins be where they are. */
const PULL_MARGIN = 1.25;
/** Pins that shear the cloth meet at most this many times the stress that its weight gives. More would stretch threads. */
const YIELD = 2;
/** The time in which tethers take back shear that is no longer needed, in seconds. Any faster would fling the cloth. */
const CLOSING_TIME = 0.3;

/** The tethers of one sheet with one set of pins. Clones share them. */
class Layout {
  users = 0;
  readonly load: number = 0;
  /** The furthest that a particle is from its nearest pin, in metres. */
  readonly reach: number = 1e-6;
  /** For pins that are tethered to another group of pins: the two offsets into positions, the length and the bias. */
  readonly spans: number[] = [];
  readonly arena = new Arena();
  readonly layers: Block[] = [];

  constructor(sheet: Sheet, pinned: Uint32Array, woven: boolean) {
    if (pinned.length === 0) return;
    const padded = (sheet.count + 4) & ~3;
    const reaches = nearestSources(sheet, pinned, 2);
    const hanging = new Uint32Array(sheet.count);
    for (const pin of reaches[0].source) if (pin >= 0) this.load = Math.max(this.load, ++hanging[pin]);
    for (const length of reaches[0].distance) if (length < Infinity) this.reach = Math.max(this.reach, length);
    const longest = woven ? threadDistances(sheet, reaches) : undefined;
    for (let i = 1; i >= 0; i--) {
      const { source, distance } = reaches[i];
      if (source.every((pin) => pin < 0)) continue;
      const layer = this.arena.bytes(12 * padded);
      const { u32, f32 } = layer;
      for (let p = 0; p < padded; p++) {
        const at = 3 * (p & ~3) + (p & 3);
        const tethered = source[p] >= 0 && hanging[p] === 0;
        const gain = longest && source[p] >= 0 ? JAM * (longest[i][p] - distance[p]) : 0;
        const bias = gain > MIN_BIAS * distance[p] ? gain : 0;
        u32[at] = 16 * (tethered ? source[p] : p);
        f32[at + 4] = tethered ? distance[p] : UNLIMITED;
        f32[at + 8] = bias;
        if (hanging[p] > 0 && source[p] >= 0 && distance[p] > 0)
          this.spans.push(4 * p, 4 * source[p], distance[p], bias);
      }
      this.layers.push(layer);
    }
  }
}

const layoutsInUse = (): Map<string, Layout> => new Map();

/**
 * Limits on each particle's distance from its nearest pin, and from the nearest in another group of pins. A tether that
 * does not run along a thread has a bias: the length that it gains when the weave shears until it jams. It is let out by
 * as much of that as the cloth's weight or its pins call for.
 */
export class Tethers {
  /** The most cloth that hangs from one pin, in particles. */
  readonly load: number;
  /** How far the pins are pulled beyond the cloth's reach, as a fraction of it. Set by `measurePull`. */
  overstretch = 0;
  /** The share of their bias by which the tethers are let out, and the share that the weight alone calls for. */
  shear = 0;
  private hungShear = 0;
  /** The share of its excess that a tether with a bias takes back in a substep. */
  firmness = 1;
  private readonly key: string;
  private readonly layout: Layout;
  private readonly layouts: Map<string, Layout>;

  /** A sheet that is not `woven` has no bias. */
  constructor(
    sheet: Sheet,
    readonly pinned: Uint32Array,
    woven = true,
  ) {
    const key = (this.key = `${woven} ${pinned.join()}`);
    this.layouts = sheet.derive(layoutsInUse);
    this.layout = this.layouts.get(key) ?? new Layout(sheet, pinned, woven);
    this.layouts.set(key, this.layout);
    this.layout.users++;
    this.load = this.layout.load;
  }

  /**
   * Finds the shear of the cloth under its own weight. A square hung by a corner, or a strip hung on the bias, of length R
   * lengthens by the factor λ for which λ (λ² − 1) = ρ g R / 4 G.
   */
  weigh({ sheet, mass, settings }: SolverHost): void {
    const density = mass.reduce((sum, value) => sum + value) / sheet.area.reduce((sum, value) => sum + value);
    const load = Math.min((density * 9.81 * this.layout.reach) / (4 * settings.fabric.shear + 1e-9), 2);
    let stretch = 1;
    for (let i = 0; i < 4; i++) stretch -= (stretch * (stretch * stretch - 1) - load) / (3 * stretch * stretch - 1);
    this.shear = this.hungShear = Math.min((stretch - 1) / (JAM * (Math.SQRT2 - 1)), 1);
  }

  /** The share of its shear modulus that the cloth has, which is less while pins pull it far on the bias. */
  get shearShare(): number {
    return this.shear > YIELD * this.hungShear ? (YIELD * this.hungShear) / this.shear : 1;
  }

  /** Takes back shear that the pins no longer call for. */
  close(step: Substep): void {
    this.shear -= ((this.shear - this.hungShear) * step.seconds) / (CLOSING_TIME + step.seconds);
  }

  measurePull({ position }: Particles): void {
    const { spans } = this.layout;
    if (spans.length === 0) return;
    const p = position.f32;
    let most = 1;
    for (let i = 0; i < spans.length; i += 4) {
      const x = p[spans[i]] - p[spans[i + 1]];
      const y = p[spans[i] + 1] - p[spans[i + 1] + 1];
      const z = p[spans[i] + 2] - p[spans[i + 1] + 2];
      const span = Math.sqrt(x * x + y * y + z * z);
      const length = spans[i + 2];
      const bias = spans[i + 3];
      most = Math.max(most, span / (length + bias));
      if (bias > 0) this.shear = Math.max(this.shear, Math.min((PULL_MARGIN * (span - length)) / bias, 1));
    }
    this.overstretch = most - 1;
  }

  /** How far the furthest particle is beyond its tether, as a fraction of it. */
  measureExcess({ position, count }: Particles): number {
    const p = position.f32;
    let most = 1;
    for (const { u32, f32 } of this.layout.layers) {
      for (let i = 0; i < count; i++) {
        const at = 3 * (i & ~3) + (i & 3);
        const pin = u32[at] >> 2;
        const x = p[4 * i] - p[pin];
        const y = p[4 * i + 1] - p[pin + 1];
        const z = p[4 * i + 2] - p[pin + 2];
        const ratio =
          Math.sqrt(x * x + y * y + z * z) / (f32[at + 4] + Math.max(this.shear, 2 * this.hungShear) * f32[at + 8]);
        if (ratio > most) most = ratio;
      }
    }
    return most - 1;
  }

  /** The stress of the cloth's weight is twice its mean at the pins, and so is the shear. */
  apply({ position, padded }: Particles): void {
    const { layers, reach } = this.layout;
    const { shear, hungShear, firmness } = this;
    const scale = 1 + 2 * this.overstretch;
    for (let i = 0; i < layers.length; i++)
      realtimeKernels().solveTethers(
        position.ptr,
        layers[i].ptr,
        padded,
        shear,
        2 * hungShear,
        hungShear / reach,
        scale,
        firmness,
      );
  }

  /** Each particle's pins and tether lengths, as `apply` has them for cloth that only hangs. */
  list(count: number): Reach[] {
    const { layers, reach } = this.layout;
    const at = (p: number): number => 3 * (p & ~3) + (p & 3);
    return layers.map(({ u32, f32 }) => ({
      source: Int32Array.from({ length: count }, (_, p) => (u32[at(p)] === 16 * p ? -1 : u32[at(p)] >> 4)),
      distance: Float64Array.from({ length: count }, (_, p) => {
        const length = f32[at(p) + 4];
        return length + this.hungShear * Math.max(2 - length / reach, 1) * f32[at(p) + 8];
      }),
    }));
  }

  dispose(): void {
    if (--this.layout.users > 0) return;
    this.layout.arena.dispose();
    this.layouts.delete(this.key);
  }
}
