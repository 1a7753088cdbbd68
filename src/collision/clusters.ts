import type { Arena, Block } from "../kernels/heap.js";
import type { Sheet } from "../mesh/sheet.js";

/** The particles in compact patches of 16, each made of four compact groups of four. */
export interface Clusters {
  /** The particles' byte offsets, in order. The last group is filled up with the spare particle. */
  members: Block;
}

/** Sorts `items`, which index points of `stride` floats, along the axis on which they spread most. */
export function sortAlongSpread(items: Uint32Array, points: Float32Array, stride: number): void {
  let axis = 0;
  let widest = -1;
  for (let k = 0; k < 3; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (const item of items) {
      low = Math.min(low, points[stride * item + k]);
      high = Math.max(high, points[stride * item + k]);
    }
    if (high - low > widest) [axis, widest] = [k, high - low];
  }
  items.sort((a, b) => points[stride * a + axis] - points[stride * b + axis] || a - b);
}

function split(items: Uint32Array, rest: Float32Array): void {
  if (items.length <= 4) return;
  sortAlongSpread(items, rest, 3);
  const unit = items.length > 16 ? 16 : 4;
  const middle = unit * Math.ceil(items.length / unit / 2);
  split(items.subarray(0, middle), rest);
  split(items.subarray(middle), rest);
}

export function findClusters({ count, rest }: Sheet, arena: Arena): Clusters {
  const order = Uint32Array.from({ length: count + 3 }, (_, i) => Math.min(i, count));
  split(order.subarray(0, count), rest);
  return { members: arena.copy(order.map((p) => 16 * p)) };
}
