import { type Points, countTo, squaredGap } from "./points.js";

/** The nearest point to vector `i` of `from` that is within `reach` and is accepted, or −1. */
export type FindNearest = (from: Points, i: number, reach?: number, accept?: (point: number) => boolean) => number;

/** A range of at most this many points is searched whole. */
const LEAF = 12;

/** A k-d tree, which is built on the first search. */
export function nearestAmong(points: Points): FindNearest {
  const order = countTo(points.length / 3);
  /** Four numbers a node: its axis or −1, where it is cut, where its second half starts in `order`, and that half's node. */
  const nodes: number[] = [];
  const target = new Float64Array(3);
  let found = -1;
  let least = 0;

  /** Cuts a range of `order` across the middle of its longest side. */
  const split = (start: number, end: number): void => {
    const node = nodes.push(-1, 0, 0, 0) - 4;
    for (let k = 0, longest = 0; k < 3 && end - start > LEAF; k++) {
      let low = Infinity;
      let high = -low;
      for (let i = start; i < end; i++) {
        low = Math.min(low, points[3 * order[i] + k]);
        high = Math.max(high, points[3 * order[i] + k]);
      }
      if (high - low <= longest || (low + high) / 2 === low) continue;
      longest = high - low;
      nodes[node] = k;
      nodes[node + 1] = (low + high) / 2;
    }
    if (nodes[node] < 0) return;
    let middle = start;
    for (let i = start; i < end; i++) {
      const p = order[i];
      if (points[3 * p + nodes[node]] >= nodes[node + 1]) continue;
      order[i] = order[middle];
      order[middle++] = p;
    }
    split(start, (nodes[node + 2] = middle));
    nodes[node + 3] = nodes.length;
    split(middle, end);
  };

  const search = (node: number, start: number, end: number, accept?: (point: number) => boolean): void => {
    if (nodes[node] < 0) {
      for (let i = start; i < end; i++) {
        const gap = squaredGap(target, 0, points, order[i]);
        if (gap >= least || accept?.(order[i]) === false) continue;
        least = gap;
        found = order[i];
      }
      return;
    }
    const side = target[nodes[node]] - nodes[node + 1];
    if (side < 0) search(node + 4, start, nodes[node + 2], accept);
    if (side >= 0 || side * side < least) search(nodes[node + 3], nodes[node + 2], end, accept);
    if (side >= 0 && side * side < least) search(node + 4, start, nodes[node + 2], accept);
  };

  return (from, i, reach = Infinity, accept) => {
    if (nodes.length === 0) split(0, order.length);
    for (let k = 0; k < 3; k++) target[k] = from[3 * i + k];
    found = -1;
    least = reach * reach;
    search(0, 0, order.length, accept);
    return found;
  };
}
