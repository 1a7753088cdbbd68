import { findEdges, nextCorner } from "../cooking/edges.js";
import { type Sheet, distance } from "../cooking/sheet.js";
import { DIAGONAL, findWeave } from "../cooking/weave.js";
import type { Arena, Block } from "../kernels/heap.js";
import { incidence } from "../linalg/incidence.js";

/** The particles in compact patches of 16, each made of four compact groups of four. */
export interface Clusters {
  /** The particles' byte offsets, in order. The last group is filled up with the spare particle. */
  members: Block;
  /** For each cluster: the longest edge of any triangle that touches it, in metres; and the index of its first cell. */
  info: Block;
  /** The triangles, by cluster: three particle offsets, then the perimeter, whose last four bits mark the edges that it owns. */
  cells: Block;
  /** For each member, the square of half its longest thread. */
  chords: Block;
}

function sortAlongSpread(items: Uint32Array, points: Float32Array): void {
  let axis = 0;
  let widest = -1;
  for (let k = 0; k < 3; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (const item of items) {
      low = Math.min(low, points[3 * item + k]);
      high = Math.max(high, points[3 * item + k]);
    }
    if (high - low > widest) [axis, widest] = [k, high - low];
  }
  items.sort((a, b) => points[3 * a + axis] - points[3 * b + axis] || a - b);
}

function split(items: Uint32Array, rest: Float32Array): void {
  if (items.length <= 4) return;
  sortAlongSpread(items, rest);
  const unit = items.length > 16 ? 16 : 4;
  const middle = unit * Math.ceil(items.length / unit / 2);
  split(items.subarray(0, middle), rest);
  split(items.subarray(middle), rest);
}

export function findClusters(sheet: Sheet, arena: Arena): Clusters {
  const { count, rest, triangles } = sheet;
  const order = Uint32Array.from({ length: count + 3 }, (_, i) => Math.min(i, count));
  split(order.subarray(0, count), rest);
  const clusters = Math.ceil(count / 16);
  const clusterOf = new Uint32Array(count);
  for (let i = 0; i < count; i++) clusterOf[order[i]] = i >> 4;
  const homes = new Uint32Array(triangles.length / 3).map((_, t) => clusterOf[triangles[3 * t]]);
  const { start, items } = incidence(homes, clusters);
  const { ofCorner, faces } = findEdges({ triangles, count });
  const longest = new Float32Array(2 * clusters + 8);
  const cells = new Uint32Array(4 * items.length);
  const perimeters = new Float32Array(cells.buffer);
  items.forEach((t, cell) => {
    let owned = 0;
    for (let k = 0; k < 3; k++) {
      const corner = 3 * t + k;
      const length = distance(rest, triangles[corner], triangles[nextCorner(corner)]);
      cells[4 * cell + k] = 16 * triangles[corner];
      if (faces[2 * ofCorner[corner]] === t) owned |= 1 << k;
      perimeters[4 * cell + 3] += length;
      for (let other = 3 * t; other < 3 * t + 3; other++) {
        const at = 2 * clusterOf[triangles[other]];
        longest[at] = Math.max(longest[at], length);
      }
    }
    cells[4 * cell + 3] = (cells[4 * cell + 3] & ~15) | owned;
  });
  const chords = new Float32Array(count + 1);
  const { edges, kinds } = findWeave(sheet);
  for (let end = 0; end < 2 * edges.count; end++) {
    const half = kinds[end >> 1] === DIAGONAL ? 0 : distance(rest, edges.ends[end], edges.ends[end ^ 1]) / 2;
    chords[edges.ends[end]] = Math.max(chords[edges.ends[end]], half * half);
  }
  const info = arena.copy(longest);
  start.forEach((first, cluster) => (info.u32[2 * cluster + 1] = first));
  return {
    members: arena.copy(order.map((p) => 16 * p)),
    info,
    cells: arena.copy(cells),
    chords: arena.copy(Float32Array.from(order, (p) => chords[p])),
  };
}
