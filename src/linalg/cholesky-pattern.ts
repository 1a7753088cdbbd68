import type { Arena, Block } from "../kernels/heap.js";
import { incidence } from "./incidence.js";
import { fillReducingOrder } from "./ordering.js";

/** All of a factorisation that depends only on where the matrix has entries. kernels/cholesky describes the layout. */
export interface CholeskyPattern {
  size: number;
  /** The diagonal's entries and the pairs'. */
  entries: number;
  panels: number;
  /** Four-float rows in all panels. */
  lines: number;
  /** For each row, its place in the order of elimination. */
  places: Block;
  /** For each entry, its byte offset in the factor. */
  slots: Block;
  panelStarts: Block;
  lineRows: Block;
  updates: Block;
}

/** `pairs` holds i, j for each entry off the diagonal of a symmetric matrix, in either order. Repeats are summed. */
export function analyse(size: number, pairs: ArrayLike<number>, arena: Arena): CholeskyPattern {
  const graph = incidence(pairs, size);
  const neighboursOf = (row: number): number[] => {
    const found: number[] = [];
    for (let i = graph.start[row]; i < graph.start[row + 1]; i++) {
      const other = pairs[graph.items[i] ^ 1];
      if (other !== row && !found.includes(other)) found.push(other);
    }
    return found;
  };
  const neighbours = Array.from({ length: size }, (_, row) => neighboursOf(row));
  const order = postorder(fillReducingOrder(neighbours.map((rows) => rows.slice())), neighbours);
  const places = inverse(order);
  const below = panelRows(order, places, neighbours);

  const panels = below.length;
  const panelStarts = new Uint32Array(2 * panels + 2);
  for (let p = 0; p < panels; p++) panelStarts[2 * p + 2] = panelStarts[2 * p] + 4 + below[p].length;
  const lines = panelStarts[2 * panels];
  const lineRows = new Uint32Array(lines);
  const updatesOf: number[][] = below.map(() => []);
  for (let p = 0; p < panels; p++) {
    let line = panelStarts[2 * p];
    for (let k = 0; k < 4; k++) lineRows[line++] = 16 * (4 * p + k);
    let target = p;
    for (const row of below[p]) {
      if (row >> 2 !== target) updatesOf[(target = row >> 2)].push(line, panelStarts[2 * p + 2]);
      lineRows[line++] = 16 * row;
    }
  }
  for (let p = 0; p < panels; p++) panelStarts[2 * p + 3] = panelStarts[2 * p + 1] + updatesOf[p].length / 2;
  const updates = new Uint32Array(2 * panelStarts[2 * panels + 1]);
  for (let p = 0; p < panels; p++) updates.set(updatesOf[p], 2 * panelStarts[2 * p + 1]);

  const slotOf = (i: number, j: number): number => {
    const column = Math.min(places[i], places[j]);
    const row = 16 * Math.max(places[i], places[j]);
    let low = panelStarts[2 * (column >> 2)];
    for (let high = panelStarts[2 * (column >> 2) + 2] - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (lineRows[middle] < row) low = middle + 1;
      else high = middle;
    }
    return 16 * low + 4 * (column & 3);
  };
  const slots = new Uint32Array(size + pairs.length / 2);
  for (let row = 0; row < size; row++) slots[row] = slotOf(row, row);
  for (let k = 0; k < pairs.length; k += 2) slots[size + k / 2] = slotOf(pairs[k], pairs[k + 1]);

  return {
    size,
    entries: slots.length,
    panels,
    lines,
    places: arena.copy(places),
    slots: arena.copy(slots),
    panelStarts: arena.copy(panelStarts),
    lineRows: arena.copy(lineRows),
    updates: arena.copy(updates),
  };
}

function inverse(order: number[]): Uint32Array {
  const places = new Uint32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  return places;
}

/** An order with the same fill in which each subtree of the elimination tree is one run, so that neighbouring columns are alike. */
function postorder(order: number[], neighbours: number[][]): number[] {
  const size = order.length;
  const places = inverse(order);
  const parent = new Int32Array(size).fill(size);
  const ancestor = parent.slice();
  for (let column = 0; column < size; column++) {
    for (const row of neighbours[order[column]]) {
      for (let node = places[row]; node < column;) {
        const next = ancestor[node];
        ancestor[node] = column;
        if (next === size) parent[node] = column;
        node = next;
      }
    }
  }
  const subtree = new Uint32Array(size + 1);
  for (let node = 0; node < size; node++) subtree[parent[node]] += ++subtree[node];
  // Each node takes the last free run of its parent's, and stands at that run's end.
  const freeEnd = new Uint32Array(size + 1).fill(size);
  const result = order.slice();
  for (let node = size - 1; node >= 0; node--) {
    result[(freeEnd[node] = freeEnd[parent[node]] - 1)] = order[node];
    freeEnd[parent[node]] -= subtree[node];
  }
  return result;
}

/** For each four columns of the factor, the later rows in which any of them has an entry, ascending. */
function panelRows(order: number[], places: Uint32Array, neighbours: number[][]): Uint32Array[] {
  const size = order.length;
  const inherited: number[][][] = order.map(() => []);
  const seenByColumn = new Int32Array(size).fill(-1);
  const seenByPanel = seenByColumn.slice();
  const panels: Uint32Array[] = [];
  for (let panel = 0; 4 * panel < size; panel++) {
    const union: number[] = [];
    for (let column = 4 * panel; column < Math.min(4 * panel + 4, size); column++) {
      const rows: number[] = [];
      let parent = size;
      inherited[column].push(neighbours[order[column]].map((row) => places[row]));
      for (const source of inherited[column].splice(0)) {
        for (const row of source) {
          if (row <= column || seenByColumn[row] === column) continue;
          seenByColumn[row] = column;
          rows.push(row);
          parent = Math.min(parent, row);
          if (row >> 2 > panel && seenByPanel[row] !== panel) union.push(row);
          seenByPanel[row] = panel;
        }
      }
      if (parent < size) inherited[parent].push(rows);
    }
    panels.push(Uint32Array.from(union).sort());
  }
  return panels;
}
