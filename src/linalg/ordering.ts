import { MinHeap } from "./min-heap.js";

/**
 * A fill-reducing order of elimination for the graph in which `neighbours[i]` lists, once each, the rows joined to i.
 * The lists are used up.
 *
 * This is approximate minimum degree on the quotient graph: an eliminated row becomes a clique of its neighbours, and
 * rows with the same neighbours merge and leave together. Rows are ranked by the fill that they would cause for each
 * row removed, which on meshes needs fewer operations than ranking by degree.
 */
export function fillReducingOrder(neighbours: number[][]): number[] {
  const size = neighbours.length;
  const cliquesOf: number[][] = neighbours.map(() => []);
  const members: (number[] | undefined)[] = neighbours.map(() => undefined);
  /** How many rows each stands for; 0 once it is merged or eliminated. */
  const weight = new Int32Array(size).fill(1);
  const cliqueWeight = new Int32Array(size);
  /** A clique's weight outside the newest clique. */
  const outside = new Int32Array(size);
  const outsideAt = new Int32Array(size).fill(-1);
  const inClique = new Int32Array(size).fill(-1);
  const nextMerged = new Int32Array(size).fill(-1);
  const lastMerged = Int32Array.from(neighbours, (_, row) => row);
  const degree = new Int32Array(size);
  const hash = new Int32Array(size);
  /** The queue keeps outdated entries, so each carries a ticket, and only a row's latest counts. */
  const ticketRows: number[] = [];
  const latestTicket = new Int32Array(size);
  const queue = new MinHeap();
  const order: number[] = [];

  const enqueue = (row: number, external: number, joined: number): void => {
    latestTicket[row] = ticketRows.push(row) - 1;
    queue.push(latestTicket[row], (external * (external - 1) - joined * (joined - 1)) / Math.sqrt(weight[row]));
  };

  const gatherClique = (pivot: number): number[] => {
    const clique: number[] = [];
    const gather = (rows: number[]): void => {
      for (const row of rows) {
        if (weight[row] === 0 || inClique[row] === pivot) continue;
        inClique[row] = pivot;
        cliqueWeight[pivot] += weight[row];
        clique.push(row);
      }
    };
    gather(neighbours[pivot]);
    for (const absorbed of cliquesOf[pivot]) {
      gather(members[absorbed] ?? []);
      members[absorbed] = undefined;
    }
    return clique;
  };

  /** Drops what the new clique covers from a member's lists, and sums its degree outside that clique. */
  const prune = (row: number, pivot: number): void => {
    const rows = neighbours[row];
    const cliques = cliquesOf[row];
    let kept = 0;
    degree[row] = hash[row] = 0;
    for (const other of rows) {
      if (weight[other] === 0 || inClique[other] === pivot) continue;
      rows[kept++] = other;
      degree[row] += weight[other];
      hash[row] += other;
    }
    rows.length = kept;
    kept = 0;
    for (const clique of cliques) {
      if (outside[clique] === 0) members[clique] = undefined;
      if (!members[clique]) continue;
      cliques[kept++] = clique;
      degree[row] += outside[clique];
      hash[row] += clique;
    }
    cliques[kept] = pivot;
    cliques.length = kept + 1;
  };

  const mergeTwins = (clique: number[]): void => {
    clique.sort((a, b) => hash[a] - hash[b] || a - b);
    for (let i = 1, first = clique[0]; i < clique.length; i++) {
      const row = clique[i];
      if (isSame(cliquesOf[first], cliquesOf[row]) && isSame(neighbours[first], neighbours[row])) {
        weight[first] += weight[row];
        weight[row] = 0;
        nextMerged[lastMerged[first]] = row;
        lastMerged[first] = lastMerged[row];
      } else first = row;
    }
  };

  for (let row = 0; row < size; row++) enqueue(row, neighbours[row].sort((a, b) => a - b).length, 0);
  while (order.length < size) {
    const ticket = queue.pop();
    const pivot = ticketRows[ticket];
    if (weight[pivot] === 0 || latestTicket[pivot] !== ticket) continue;
    for (let row = pivot; row >= 0; row = nextMerged[row]) order.push(row);
    weight[pivot] = 0;
    const clique = gatherClique(pivot);
    for (const row of clique) {
      for (const other of cliquesOf[row]) {
        if (outsideAt[other] !== pivot) outside[other] = cliqueWeight[other];
        outsideAt[other] = pivot;
        outside[other] -= weight[row];
      }
    }
    for (const row of clique) prune(row, pivot);
    mergeTwins(clique);
    for (const row of (members[pivot] = clique.filter((member) => weight[member] > 0))) {
      const joined = cliqueWeight[pivot] - weight[row];
      enqueue(row, Math.min(degree[row] + joined, size - order.length - weight[row]), joined);
    }
  }
  return order;
}

function isSame(a: number[], b: number[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
