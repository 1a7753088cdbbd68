import { incidence } from "../linalg/incidence.js";
import { countTo, indicesWhere, trianglesWhere } from "./points.js";
import { type Sheet, cosineAt } from "./sheet.js";
import { DIAGONAL, findWeave } from "./weave.js";

/** Calls `visit` for each neighbour of a particle. */
type Neighbours = (particle: number, visit: (other: number) => void) => void;

/**
 * Keeps particles about `stride` edges apart, and joins those whose shares of the surface meet. They are taken corners
 * first, then along the border, then in a wave from a corner, so that a mesh of quads gives a mesh of quads.
 * Returns the triangles, and for each particle the kept one whose share it lies in.
 */
export function coarsen(sheet: Sheet, stride: number): [Uint32Array, Int32Array] {
  const { count, rest, triangles } = sheet;
  const { edges, kinds, quads } = findWeave(sheet);
  const link = (ends: Uint32Array): Neighbours => {
    const { start, items } = incidence(ends, count);
    return (p, visit) => {
      for (let i = start[p]; i < start[p + 1]; i++) visit(ends[items[i] ^ 1]);
    };
  };
  const endsWhere = (test: (edge: number) => boolean): Uint32Array =>
    indicesWhere(2 * edges.count, (end) => test(end >> 1)).map((end) => edges.ends[end]);
  const borderEnds = endsWhere((edge) => edges.faces[2 * edge + 1] < 0);
  const alongBorder = link(borderEnds);
  const alongThreads = link(endsWhere((edge) => kinds[edge] !== DIAGONAL));
  const acrossQuads = link(quads.map((_, i) => quads[(i & ~3) + 2 * (i & 1) + ((i >> 1) & 1)]));

  const border = new Set(borderEnds);
  const corners = [...border].filter((p) => {
    const sides: number[] = [];
    alongBorder(p, (other) => sides.push(other));
    return cosineAt(rest, sides[0], p, sides[1]) > -0.6;
  });
  const reached = new Int32Array(count).fill(-1);
  const waves: number[][] = [];
  for (const starts of [corners, borderEnds, countTo(count)]) {
    for (const p of starts) if (reached[p] < 0) waves.push(flood([(reached[p] = p)], reached, alongThreads));
  }
  const wave = waves.flat();

  const isSeed = new Int32Array(count);
  const coveredBy = new Int32Array(count).fill(-1);
  let queue: number[] = [];
  const cover = (p: number): void => {
    if (coveredBy[p] !== queue[0]) queue.push(p);
    coveredBy[p] = queue[0];
  };
  for (const seed of corners.concat(
    wave.filter((p) => border.has(p)),
    wave,
  )) {
    if (coveredBy[seed] >= 0) continue;
    queue = [(coveredBy[seed] = seed)];
    isSeed[seed] = 1;
    for (let hops = 1, at = 0; hops < stride; hops++) {
      for (const end = queue.length; at < end; at++) {
        alongThreads(queue[at], cover);
        acrossQuads(queue[at], cover);
      }
    }
  }

  // The border is shared out first, so that the result reaches it all round. In the wave's order, ties fall one way.
  const [onBorder, within] = [alongBorder, alongThreads].map((neighbours) => {
    const labels = isSeed.map((seed, p) => (seed ? p : -1));
    flood(
      wave.filter((p) => labels[p] >= 0),
      labels,
      neighbours,
    );
    return labels;
  });
  const seedOf = onBorder.map((seed, p) => (seed < 0 ? within[p] : seed));
  const joined = triangles.map((p) => seedOf[p]);
  const differ = (a: number, b: number): boolean => joined[a] !== joined[b];
  return [
    trianglesWhere(joined, (t) => differ(3 * t, 3 * t + 1) && differ(3 * t, 3 * t + 2) && differ(3 * t + 1, 3 * t + 2)),
    seedOf,
  ];
}

/** Spreads the labels of the particles in `queue` to all that have none, nearest first. Returns the queue. */
function flood(queue: number[], labels: Int32Array, neighbours: Neighbours): number[] {
  let label = 0;
  const visit = (p: number): void => {
    if (labels[p] >= 0) return;
    labels[p] = label;
    queue.push(p);
  };
  for (const p of queue) {
    label = labels[p];
    neighbours(p, visit);
  }
  return queue;
}
