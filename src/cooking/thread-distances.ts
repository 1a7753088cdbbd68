import { incidence } from "../linalg/incidence.js";
import type { Reach } from "./geodesics.js";
import { MinHeap } from "../linalg/min-heap.js";
import { type Sheet, distance } from "./sheet.js";
import { DIAGONAL, findWeave } from "./weave.js";

/**
 * For each of `reaches`, every particle's distance from its source when the way must follow threads. That is as far as
 * shear can take it: the same as straight along a thread, and √2 times as far on the bias. A mesh with no quads has no
 * bias, and keeps its straight distances.
 */
export function threadDistances(sheet: Sheet, reaches: Reach[]): Float64Array[] {
  const { rest, count } = sheet;
  const { edges, kinds, quads } = findWeave(sheet);
  if (quads.length === 0) return reaches.map((reach) => reach.distance);
  const { ends, wings } = edges;
  const { start, items } = incidence(ends, count);
  const lengths = reaches.map(() => new Float64Array(count).fill(Infinity));
  const final = new Uint8Array(reaches.length * count);
  const queue = new MinHeap();
  // Dijkstra's search, in which each source's paths stay among the particles that it reaches.
  const offer = (p: number, source: number, length: number): void => {
    for (let layer = 0; layer < reaches.length; layer++)
      if (reaches[layer].source[p] === source && length < lengths[layer][p])
        queue.push(layer * count + p, (lengths[layer][p] = length));
  };
  for (let p = 0; p < count; p++) offer(p, p, 0);
  while (queue.size > 0) {
    const slot = queue.pop();
    if (final[slot]++) continue;
    const p = slot % count;
    const layer = (slot - p) / count;
    for (let i = start[p]; i < start[p + 1]; i++) {
      const q = ends[items[i] ^ 1];
      const via = kinds[items[i] >> 1] === DIAGONAL ? wings[items[i]] : p;
      offer(q, reaches[layer].source[p], lengths[layer][p] + distance(rest, p, via) + distance(rest, via, q));
    }
  }
  return reaches.map((reach, layer) =>
    reach.distance.map((straight, p) => Math.max(straight, Math.min(lengths[layer][p], Math.SQRT2 * straight))),
  );
}
