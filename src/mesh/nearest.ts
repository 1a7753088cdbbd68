import { type Points, squaredGap } from "./points.js";

/** The nearest point to vector `i` of `from` that is within `reach` and is accepted, or −1. */
export type FindNearest = (from: Points, i: number, reach?: number, accept?: (point: number) => boolean) => number;

/** A k-d tree, which is built on the first search. */
export function nearestAmong(points: Points): FindNearest {
  const order = new Uint32Array(points.length / 3).map((_, p) => p);
  const axes = new Int8Array(order.length).fill(-1);

  /** Sorts a range along its longest side, about its middle. */
  const split = (start: number, end: number): void => {
    const range = order.subarray(start, end);
    const sizes = [0, 1, 2].map((k) => {
      let low = Infinity;
      let high = -low;
      for (const p of range) {
        low = Math.min(low, points[3 * p + k]);
        high = Math.max(high, points[3 * p + k]);
      }
      return high - low;
    });
    const axis = (axes[(start + end) >> 1] = sizes.indexOf(Math.max(...sizes)));
    range.sort((a, b) => points[3 * a + axis] - points[3 * b + axis]);
    if (end - start < 2) return;
    split(start, (start + end) >> 1);
    if (end - start > 2) split(((start + end) >> 1) + 1, end);
  };

  return (from, i, reach = Infinity, accept) => {
    if (axes[0] < 0) split(0, order.length);
    let found = -1;
    let least = reach * reach;
    const search = (start: number, end: number): void => {
      if (start >= end) return;
      const middle = (start + end) >> 1;
      const p = order[middle];
      const gap = squaredGap(from, i, points, p);
      if (gap < least && (!accept || accept(p))) {
        least = gap;
        found = p;
      }
      const side = from[3 * i + axes[middle]] - points[3 * p + axes[middle]];
      search(side < 0 ? start : middle + 1, side < 0 ? middle : end);
      if (side * side < least) search(side < 0 ? middle + 1 : start, side < 0 ? end : middle);
    };
    search(0, order.length);
    return found;
  };
}
