import type { Arena, Block } from "../../kernels/heap.js";
import type { Sheet } from "../../cooking/sheet.js";
import { threadBundles } from "../../cooking/thread-bundles.js";

/** A small sheet's threads, laid out as in `ThreadBundles`, but with one thread to a bundle and a clone in each lane. */
export interface CloneLanes {
  /** Its particle offsets are addresses, which `fillLane` writes. */
  data: Block;
  /** Each row's offset into one clone's positions. */
  offsets: Uint32Array;
  count: number;
  workBytes: number;
}

/** A larger sheet has enough threads to fill its own lanes. */
const MAX_PARTICLES = 256;

/** For `sheet.derive`. It gives nothing for a sheet that would gain under a seventh. */
export function cloneLanes(sheet: Sheet, arena: Arena): CloneLanes | undefined {
  if (sheet.count > MAX_PARTICLES) return undefined;
  const bundles = sheet.derive(threadBundles);
  const { u32 } = bundles.data;
  const offsets: number[] = [];
  const rows: number[] = [];
  let count = 0;
  for (let at = 0; at < u32.length; at += 8 * u32[at + 4] + 8) {
    for (let lane = at; lane < at + 4; lane++) {
      let edges = 0;
      while (edges < u32[at + 4] && u32[lane + 8 * edges + 12] !== 0) edges++;
      for (let row = 0; edges > 0 && row <= edges; row++) {
        offsets.push(u32[lane + 8 * row]);
        rows.push(0, 0, 0, 0, ...Array<number>(4).fill(row === 0 ? edges : u32[lane + 8 * row + 4]));
      }
      if (edges > 0) count++;
    }
  }
  if (offsets.length > (6 / 7) * (u32.length / 2)) return undefined;
  const data = arena.copy(Uint32Array.from(rows));
  return { data, offsets: Uint32Array.from(offsets), count, workBytes: bundles.workBytes };
}

export function fillLane({ data, offsets }: CloneLanes, lane: number, position: Block): void {
  const { u32 } = data;
  for (let row = 0; row < offsets.length; row++) u32[8 * row + lane] = position.ptr + offsets[row];
}
