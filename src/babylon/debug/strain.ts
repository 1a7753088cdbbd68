import { type Sheet, distance } from "../../cooking/sheet.js";
import { DIAGONAL, THREAD, findWeave } from "../../cooking/weave.js";
import type { Simulation } from "../../simulation/simulation.js";

/** Blue, green, yellow, red. */
const RAMP = [0.16, 0.35, 0.85, 0.15, 0.75, 0.55, 0.98, 0.85, 0.2, 0.9, 0.15, 0.12];

interface Yarn {
  /** Two particles for each edge that resists stretch: first the threads, then the loose edges. */
  ends: Uint32Array;
  threads: number;
  /** Room for a number a particle. */
  strain: Float32Array;
}

/** For `Sheet.derive`. */
export function findYarn(sheet: Sheet): Yarn {
  const { edges, kinds } = findWeave(sheet);
  const threads: number[] = [];
  const loose: number[] = [];
  kinds.forEach((kind, e) => {
    if (kind !== DIAGONAL) (kind === THREAD ? threads : loose).push(edges.ends[2 * e], edges.ends[2 * e + 1]);
  });
  const ends = Uint32Array.from(threads.concat(loose));
  return { ends, threads: threads.length / 2, strain: new Float32Array(sheet.count) };
}

/** The largest stretch of the edges at each particle, as it is drawn. Valid until the next call. */
export function strainOf({ sheet, drawn }: Simulation): Float32Array {
  const { ends, strain } = sheet.derive(findYarn);
  const at = drawn.f32;
  strain.fill(0);
  for (let i = 0; i < ends.length; i += 2) {
    const a = ends[i];
    const b = ends[i + 1];
    let squared = 0;
    for (let k = 0; k < 3; k++) squared += (at[4 * a + k] - at[4 * b + k]) ** 2;
    const stretch = Math.sqrt(squared) / distance(sheet.rest, a, b) - 1;
    strain[a] = Math.max(strain[a], stretch);
    strain[b] = Math.max(strain[b], stretch);
  }
  return strain;
}

/** Writes the colour for a share from 0 (blue) to 1 (red). */
export function heatColour(share: number, out: Float32Array): Float32Array {
  const place = 3 * (share > 0 ? Math.min(share, 1) : 0);
  const stop = Math.min(Math.floor(place), 2);
  for (let k = 0; k < 3; k++) {
    out[k] = RAMP[3 * stop + k] + (place - stop) * (RAMP[3 * stop + 3 + k] - RAMP[3 * stop + k]);
  }
  return out;
}
