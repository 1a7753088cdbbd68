import { nearestAmong } from "../nearest.js";
import { squaredGap } from "../points.js";
import { scatter } from "../skin-transfer.js";
import { applyStencil } from "../stencil.js";
import type { FigureSurface } from "./surface.js";
import type { Panel } from "./panels.js";
import type { Support } from "./support.js";

/** Which panels are simulated, and what they carry. */
export interface Layers {
  simulated: Panel[];
  /** For each point that rides on a simulated panel, and so can never cross it, that panel's place. For others −1. */
  riding: Int32Array;
  /** Points of simulated panels that must keep to their skin, because something that does is sewn to them. */
  tacked: number[];
  overlaps: Overlap[];
}

/** The places of two simulated panels that lie over one another, and whether nearly all of the first does. */
export type Overlap = [panel: number, other: number, isNested: boolean];

// Lengths are shares of the figure's height.
/** A layer rides on another if this share of it is within this distance. */
const LAYER_SHARE = 0.8;
const LAYER_GAP = 0.07;
/** A piece this near to a panel is sewn to it. */
const SEWN = 0.015;
/** A bow or a pocket has less than this share of its panel's area, unless all of it lies close. */
const TRIMMING = 0.2;
/** Panels overlap if this much area of one is within `LAYER_GAP` of the other. A sleeve beside a skirt has less. */
const OVERLAP = 0.04;
const SAMPLE_SPACING = 0.012;
const PROBES = 48;

/** The point of a panel, or of its edge, that is beside a given point, or −1 if that is further off than `reach`. */
type Beside = (point: number, reach: number) => number;

/** Measures to points spread over the triangles, since those of a coarse mesh are far from its vertices. */
function besideOf(surface: FigureSurface, panel: Panel): Beside {
  const { points, triangles } = surface;
  const corners = Uint32Array.from(
    surface.facesAt(panel.points).flatMap((t) => [...triangles.subarray(3 * t, 3 * t + 3)]),
  );
  const spread = scatter(points, corners, Math.ceil(panel.area / SAMPLE_SPACING ** 2));
  const nearest = nearestAmong(applyStencil(spread, points, 3));
  return (p, reach) => {
    const sample = nearest(points, p, reach);
    const around = sample < 0 ? [] : [...spread.index.subarray(spread.start[sample], spread.start[sample + 1])];
    return around.sort((a, b) => squaredGap(points, p, points, a) - squaredGap(points, p, points, b))[0] ?? -1;
  };
}

/** The share of some points that pass a test, judged from a few. */
function shareOf(points: number[], test: (point: number) => boolean): number {
  const count = Math.min(points.length, PROBES);
  const isFew = count === points.length;
  let passed = 0;
  for (let i = 0; i < count; i++)
    passed += Number(test(points[isFew ? i : Math.floor(((i * 0.618034) % 1) * points.length)]));
  return passed / count;
}

/** The pieces at the height of the panels, other than theirs, that the body does not grip as it does a stocking or a belt. */
function findUnheldPieces(surface: FigureSurface, panels: Panel[], held: Uint8Array): number[][] {
  const { count, pieceOf } = surface;
  let [low, high] = [Infinity, -Infinity];
  for (const p of panels.flatMap(({ points }) => points))
    [low, high] = [Math.min(low, surface.y(p)), Math.max(high, surface.y(p))];
  const isNear = new Uint8Array(count);
  for (let p = 0; p < count; p++) if (surface.y(p) > low - SEWN && surface.y(p) < high) isNear[pieceOf[p]] = 1;
  for (let p = 0; p < count; p++) if (held[p]) isNear[pieceOf[p]] = 0;
  for (const { points } of panels) isNear[pieceOf[points[0]]] = 0;
  const pieces: number[][] = [];
  for (let p = 0; p < count; p++) if (isNear[pieceOf[p]]) (pieces[pieceOf[p]] ??= []).push(p);
  return Object.values(pieces);
}

export function findLayers(surface: FigureSurface, panels: Panel[], { held }: Support): Layers {
  const { meshOf, pieceOf } = surface;
  const riding = new Int32Array(surface.count).fill(-1);
  const tacked: number[] = [];
  const overlaps: Overlap[] = [];
  const besides = new Map(panels.map((panel) => [panel, besideOf(surface, panel)]));
  const isBeside = (panel: Panel, p: number, reach: number): boolean => besides.get(panel)!(p, reach) >= 0;
  const isOnArm = (points: number[]): boolean =>
    shareOf(points, (p) => !!surface.anatomy.isArm[surface.jointOf[p]]) > 0.5;
  const carries = (panel: Panel, { points }: Panel): boolean =>
    meshOf[points[0]] === meshOf[panel.points[0]] &&
    (!isOnArm(points) || isOnArm(panel.points)) &&
    shareOf(points, (p) => isBeside(panel, p, LAYER_GAP)) >= LAYER_SHARE;

  const simulated: Panel[] = [];
  const riders: Panel[] = [];
  for (const panel of [...panels].sort((a, b) => b.area * b.length ** 2 - a.area * a.length ** 2)) {
    (simulated.some((other) => carries(other, panel)) ? riders : simulated).push(panel);
  }
  const moves = new Uint8Array(surface.count);
  for (const panel of simulated) for (const p of panel.points) moves[p] = 1;
  /** The simulated panel that is beside a point and moves there, or −1. */
  const carrierOf = (p: number, reach: number): number =>
    simulated.findIndex((panel) => meshOf[panel.points[0]] === meshOf[p] && moves[besides.get(panel)!(p, reach)]);
  for (const rider of riders) {
    const carrier = simulated.findIndex((panel) => carries(panel, rider));
    const beside = besides.get(simulated[carrier])!;
    for (const p of [...rider.points, ...rider.top]) if (moves[beside(p, Infinity)]) riding[p] = carrier;
  }
  const tack = (points: number[], panel: Panel): void => {
    for (const p of points) tacked.push(besides.get(panel)!(p, SEWN));
  };
  // A tier that is too long to ride hangs from its skin, so the tier above must stay there too.
  for (const tier of simulated) {
    for (const panel of simulated) {
      if (panel === tier) continue;
      const isSewn = shareOf(tier.top, (p) => !!moves[besides.get(panel)!(p, SEWN)]) > LAYER_SHARE;
      const share = shareOf(tier.points, (p) => isBeside(panel, p, LAYER_GAP));
      if (isSewn) tack(tier.top, panel);
      else if (share * tier.area > OVERLAP && tier.area <= panel.area)
        overlaps.push([simulated.indexOf(tier), simulated.indexOf(panel), share >= LAYER_SHARE]);
    }
  }

  const nearest = nearestAmong(surface.points);
  const isLoose = new Uint8Array(surface.count);
  for (const { points } of panels) for (const p of points) isLoose[p] = 1;
  for (const points of findUnheldPieces(surface, panels, held)) {
    const area = surface.areaOf(points);
    const host = [...simulated, ...riders].find((panel) => {
      // A bracelet or a dagger may be modelled against the skirt, with the arms down.
      if (isOnArm(points) && !isOnArm(panel.points)) return false;
      const touching = shareOf(points, (p) => isBeside(panel, p, SEWN));
      if (touching === 0 || (touching < 0.3 && area > TRIMMING * panel.area)) return false;
      return shareOf(points, (p) => isBeside(panel, p, LAYER_GAP)) >= (touching < 0.3 ? LAYER_SHARE : 0);
    });
    // A garter is beside the skirt too, but nearer to the leg.
    const isOnBody = (p: number): boolean =>
      !isLoose[nearest(surface.points, p, Infinity, (q) => !surface.isSmall(q) && pieceOf[q] !== pieceOf[p])];
    if (!host || shareOf(points, isOnBody) > 0.5) continue;
    if (meshOf[points[0]] === meshOf[host.points[0]]) {
      // Braid may run on up the firm part of a coat, where it stays on its skin.
      const isTrim = points.some((p) => !isBeside(host, p, LAYER_GAP));
      for (const p of points) riding[p] = carrierOf(p, isTrim ? 2 * SEWN : 2 * LAYER_GAP);
    } else if (area < 0.01 * host.area) tack(points, host);
  }
  return { simulated, riding, overlaps, tacked: tacked.filter((p) => p >= 0) };
}
