import type { Arena, Block } from "../kernels/heap.js";
import { colour, inFours } from "./colouring.js";
import { type Sheet, distance } from "./sheet.js";
import { LOOSE, type Thread, findThreads, findWeave } from "./weave.js";

/**
 * Threads, four abreast, for the `solveThreads` kernel. A bundle is a run of 32-byte rows: four particle offsets, then
 * the rest lengths of the edges that lead to them. The first row has the number of edges in place of lengths. A
 * negative length may shorten freely, and 0 is no edge. A ring's last row repeats its first.
 */
export interface ThreadBundles {
  data: Block;
  count: number;
  workBytes: number;
  hasRings: boolean;
}

/** For `sheet.derive`. */
export function threadBundles(sheet: Sheet, arena: Arena): ThreadBundles {
  const weave = findWeave(sheet);
  const threads = findThreads(sheet, weave).sort((a, b) => b.edges.length - a.edges.length);
  // Rings share a bundle only with rings of the same length.
  const ringSize = ({ particles, edges }: Thread): number =>
    particles[0] === particles[edges.length] ? edges.length : 0;
  const byKind = (set: number[]): number[][] =>
    [...new Set(set.map((t) => ringSize(threads[t])))].map((size) => set.filter((t) => ringSize(threads[t]) === size));
  const lanes = inFours(colour(threads.length, sheet.count, (t) => threads[t].particles).flatMap(byKind));
  let rows = 0;
  for (let i = 0; i < lanes.length; i += 4) rows += threads[lanes[i]].particles.length;

  const data = arena.bytes(32 * rows);
  const { u32, f32 } = data;
  for (let i = 0, at = 0; i < lanes.length; i += 4) {
    const length = threads[lanes[i]].edges.length;
    u32[at + 4] = length;
    for (let row = 0; row <= length; row++, at += 8) {
      for (let lane = 0; lane < 4; lane++) {
        const thread = lanes[i + lane] < 0 ? undefined : threads[lanes[i + lane]];
        u32[at + lane] = 16 * (thread?.particles[row] ?? sheet.count);
        if (!thread || row === 0 || row > thread.edges.length) continue;
        const rest = distance(sheet.rest, thread.particles[row - 1], thread.particles[row]);
        f32[at + 4 + lane] = weave.kinds[thread.edges[row - 1]] === LOOSE ? -rest : rest;
      }
    }
  }
  return {
    data,
    count: lanes.length / 4,
    workBytes: 160 * (threads[0].edges.length + 2),
    hasRings: threads.some(ringSize),
  };
}

/** Writes the largest and the mean tensile strain of the threads. `position` has four floats a particle. */
export function measureThreadStrain({ data, count }: ThreadBundles, position: Float32Array, out: Float64Array): void {
  const { u32, f32 } = data;
  let largest = 0;
  let sum = 0;
  let edges = 0;
  for (let bundle = 0, at = 0; bundle < count; bundle++, at += 8) {
    for (let rows = u32[at + 4]; rows > 0; rows--, at += 8) {
      for (let lane = at; lane < at + 4; lane++) {
        const rest = Math.abs(f32[lane + 12]);
        if (rest === 0) continue;
        const a = u32[lane] >> 2;
        const b = u32[lane + 8] >> 2;
        const x = position[a] - position[b];
        const y = position[a + 1] - position[b + 1];
        const z = position[a + 2] - position[b + 2];
        const strain = Math.max(0, Math.sqrt(x * x + y * y + z * z) / rest - 1);
        largest = Math.max(largest, strain);
        sum += strain;
        edges++;
      }
    }
  }
  out[0] = largest;
  out[1] = sum / edges;
}
