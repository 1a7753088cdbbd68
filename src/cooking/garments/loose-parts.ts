import type { Figure } from "./figure.js";
import { type Overlap, findLayers } from "./layers.js";
import { type Panel, findPanels } from "./panels.js";
import { findSupport } from "./support.js";
import { FigureSurface } from "./surface.js";
import { POSED, RIDING, SIMULATED } from "../layout.js";

/** What hangs loose on a figure. */
export interface LooseParts {
  /** For each vertex: `POSED`, `SIMULATED` or `RIDING`, and the simulated panel that moves it, or −1. */
  roles: Uint8Array;
  panelOf: Int32Array;
  /** For each panel, how far a point may stray from its skin for each unit of cloth between it and where it is held. */
  freedoms: number[];
  overlaps: Overlap[];
}

/** A panel shorter than this share of the figure's height has little room to fall into folds, and keeps near its pose. */
const SHORT = 0.16;
const SHORT_FREEDOM = 0.45;
/** A solid has no inside to keep its faces apart. */
const SOLID_FREEDOM = 0.35;

const freedomOf = ({ build, length }: Panel): number =>
  build === "solid" ? SOLID_FREEDOM : length < SHORT ? SHORT_FREEDOM : Infinity;

/**
 * Finds the cloth on a character. Cross-sections along the bones show where the body holds what is on it. Cloth is what
 * reaches from a hem up to there, and hangs clear. All else stays skin.
 */
export function findLooseParts(figure: Figure): LooseParts {
  const surface = new FigureSurface(figure);
  const support = findSupport(surface);
  const { simulated, riding, tacked, overlaps } = findLayers(surface, findPanels(surface, support), support);
  const roles = new Uint8Array(surface.count).fill(RIDING);
  const panelOf = riding;
  simulated.forEach(({ points }, panel) => {
    for (const p of points) [roles[p], panelOf[p]] = [SIMULATED, panel];
  });
  for (const p of tacked) panelOf[p] = -1;
  return { ...toVertices(surface.pointOf, roles, panelOf), freedoms: simulated.map(freedomOf), overlaps };
}

function toVertices(
  pointOf: Int32Array,
  roles: Uint8Array,
  panelOf: Int32Array,
): Pick<LooseParts, "roles" | "panelOf"> {
  const parts = { roles: new Uint8Array(pointOf.length).fill(POSED), panelOf: new Int32Array(pointOf.length).fill(-1) };
  for (let v = 0; v < pointOf.length; v++) {
    if (pointOf[v] < 0 || panelOf[pointOf[v]] < 0) continue;
    parts.roles[v] = roles[pointOf[v]];
    parts.panelOf[v] = panelOf[pointOf[v]];
  }
  return parts;
}
