import type { Axis } from "./anatomy.js";
import type { FigureSurface } from "./surface.js";
import { RAYS, RING_RAYS, type Section, Slicer } from "./sections.js";

/** Where the body holds what is worn on it. */
export interface Support {
  /** 1 for each point that is skin, is gripped by a tight ring or a belt, or lies on top of a limb. */
  held: Uint8Array;
  /** Each point's distance from the body under it, or Infinity where none was found. */
  gaps: Float32Array;
  /** 1 for each point on the underside of a sleeve that lies on its arm and hangs far below it. */
  sagging: Uint8Array;
}

// Lengths are shares of the figure's height: 0.01 is 1.8 cm on a person.
/**
 * `reach` is how far sections go. The innermost surface is taken for the body, up to `girth` from the bone. A ring
 * is tight if it is within `ease` of the body along `rays` of the 16. Trousers have more ease than a bodice.
 */
const TRUNK = { spacing: 0.015, reach: 0.3, girth: Infinity, ease: 0.014, rays: RING_RAYS };
const LIMB = { spacing: 0.022, reach: 0.16, girth: 0.04, ease: 0.025, rays: 14 };
/** A ring that is slit open cannot grip, and is tight only if it clings. */
const OPEN_EASE = 0.007;
/** A bone with less than this round it lies inside a cloak's thickness, not a limb. */
const THINNEST_LIMB = 0.008;
/** A piece that goes round the trunk and is no taller than this is a belt. */
const BELT = 0.07;
/** Cloth lies on a limb if it is within 60° of straight above it. */
const ON_TOP = 0.5;
/** No arm reaches this far below its bone. */
const SAG = 0.07;

const median = (radii: Float64Array): number => radii.slice().sort()[RAYS / 2];

export function findSupport(surface: FigureSurface): Support {
  const { axes, extremities } = surface.anatomy;
  const finder = new SupportFinder(surface, extremities);
  const slicer = new Slicer(surface);
  for (const axis of axes) {
    const { spacing, reach } = axis.kind === "trunk" ? TRUNK : LIMB;
    slicer.slice(axis, spacing, reach, (section) => finder.examine(section, axis));
  }
  return finder;
}

class SupportFinder implements Support {
  readonly held: Uint8Array;
  readonly gaps: Float32Array;
  readonly sagging: Uint8Array;
  /** The heights of each piece's lowest and highest point, by its first point. */
  private readonly lows: Float32Array;
  private readonly highs: Float32Array;
  /** In the present section, how far the body and what is tight on it reach along each ray. */
  private readonly body = new Float64Array(RAYS);

  constructor(
    private readonly surface: FigureSurface,
    extremities: Uint8Array,
  ) {
    const { count, pieceOf, meshOf } = surface;
    this.held = extremities.slice();
    this.gaps = new Float32Array(count).fill(Infinity);
    this.sagging = new Uint8Array(count);
    const lows = (this.lows = this.gaps.slice());
    const highs = (this.highs = new Float32Array(count));
    for (let p = 0; p < count; p++) {
      if (meshOf[p] < 0 || surface.isFitted[pieceOf[p]]) this.held[p] = 1;
      lows[pieceOf[p]] = Math.min(lows[pieceOf[p]], surface.y(p));
      highs[pieceOf[p]] = Math.max(highs[pieceOf[p]], surface.y(p));
    }
  }

  examine(section: Section, { kind, joint }: Axis): void {
    const { body } = this;
    const isTrunk = kind === "trunk";
    const { girth, ease, rays } = isTrunk ? TRUNK : LIMB;
    const fitted = this.surface.girths[joint];
    const rings = section.rings
      .map((ring) => ({ ...ring, size: median(ring.radii) }))
      .filter(({ size }) => size > THINNEST_LIMB)
      .sort((a, b) => a.size - b.size);
    if (rings.length === 0 && !fitted) return;
    for (let ray = 0; ray < RAYS; ray++) body[ray] = Math.min(girth, fitted || Infinity, section.innermost[ray]);
    let hasBody = fitted > 0;
    // From the inside out, each tight layer becomes the body for the next.
    for (const { id, radii } of rings) {
      if (kind === "arm") this.findSag(section, id, radii);
      const piece = this.surface.pieceOf[this.upperEnd(id)];
      const isBelt = isTrunk && this.highs[piece] - this.lows[piece] < BELT;
      const allowed = isBelt ? Infinity : isTrunk && radii.includes(Infinity) ? OPEN_EASE : ease;
      let near = 0;
      for (let ray = 0; ray < RAYS; ray++) near += Number(radii[ray] - body[ray] < allowed);
      if (near < rays) continue;
      hasBody = true;
      this.hold(section, id, isBelt ? Infinity : 2 * ease);
      for (let ray = 0; ray < RAYS; ray++)
        if (radii[ray] - body[ray] < allowed) body[ray] = Math.max(body[ray], radii[ray]);
      if (isBelt) this.hold(section, -1, OPEN_EASE);
    }
    this.measureGaps(section, hasBody, ease);
  }

  /** Holding the upper end of every cut edge leaves no way up past the cut, however coarse the mesh. */
  private upperEnd(edge: number): number {
    const { ends } = this.surface.edges;
    return this.surface.y(ends[2 * edge + 1]) > this.surface.y(ends[2 * edge]) ? ends[2 * edge + 1] : ends[2 * edge];
  }

  /** Holds one curve, or with an `id` of −1 all, wherever it is within `gap` of the body. */
  private hold({ count, curves, distances, edges, rays }: Section, id: number, gap: number): void {
    for (let i = 0; i < count; i++) {
      if ((id < 0 || curves[i] === id) && distances[i] < this.body[rays[i]] + gap)
        this.held[this.upperEnd(edges[i])] = 1;
    }
  }

  private measureGaps({ count, distances, edges, rays, rises }: Section, hasBody: boolean, ease: number): void {
    const { body, gaps } = this;
    for (let i = 0; i < count; i++) {
      const gap = Math.max(0, distances[i] - body[rays[i]]);
      const p = this.upperEnd(edges[i]);
      if (hasBody && body[rays[i]] < Infinity) gaps[p] = Math.min(gaps[p], gap);
      if (rises[rays[i]] > ON_TOP && gap < ease) this.held[p] = 1;
    }
  }

  private findSag({ count, curves, distances, edges, rays, rises }: Section, id: number, radii: Float64Array): void {
    const top = rises.indexOf(Math.max(...rises));
    const [above, side, below, otherSide] = [0, 1, 2, 3].map((turn) => radii[(top + (turn * RAYS) / 4) % RAYS]);
    if (!(rises[top] > ON_TOP && below < Infinity && below > Math.max(SAG, 2 * above, side + otherSide))) return;
    const { ends } = this.surface.edges;
    for (let i = 0; i < count; i++) {
      if (curves[i] === id && distances[i] > SAG && rises[rays[i]] < -ON_TOP)
        this.sagging[ends[2 * edges[i]]] = this.sagging[ends[2 * edges[i] + 1]] = 1;
    }
  }
}
