import { type Sheet, distance } from "./sheet.js";
import { DIAGONAL, findWeave } from "./weave.js";

/** The paths along which cloth hangs from its pins. */
export interface Baselines {
  /** Each particle's distance along the cloth from the pins, in metres. */
  drop: Float32Array;
  /** The next particle towards them, or −1. */
  parents: Int32Array;
}

/** Each path follows the threads on which `drop` falls most steeply. */
export function findBaselines(sheet: Sheet, drop: ArrayLike<number>): Baselines {
  const { edges, kinds } = findWeave(sheet);
  const parents = new Int32Array(sheet.count).fill(-1);
  const steepest = new Float32Array(sheet.count);
  for (let end = 0; end < 2 * edges.count; end++) {
    const p = edges.ends[end];
    const q = edges.ends[end ^ 1];
    const slope = (drop[p] - drop[q]) / distance(sheet.rest, p, q);
    if (kinds[end >> 1] === DIAGONAL || !(slope > steepest[p])) continue;
    steepest[p] = slope;
    parents[p] = q;
  }
  return { drop: Float32Array.from(drop), parents };
}
