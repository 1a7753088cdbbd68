import { type Incidence, incidence } from "../linalg/incidence.js";
import { MinHeap } from "../linalg/min-heap.js";
import { nextCorner } from "./edges.js";
import { type Sheet, distance } from "./sheet.js";

export interface Reach {
  /** The source particle, or −1 where none is connected. */
  source: Int32Array;
  /** Along the surface, in metres; Infinity where no source is connected. */
  distance: Float64Array;
}

/**
 * Each particle's nearest source along the surface. With `layers` = 2, a second result holds its nearest source on
 * another island, an island being sources that edges join.
 *
 * Dijkstra's search, but a triangle with two corners reached from one source is unfolded, so paths cross faces. Paths
 * along edges alone are up to 41% too long.
 */
export function nearestSources({ rest, triangles, count }: Sheet, sources: ArrayLike<number>, layers = 1): Reach[] {
  const corners = incidence(triangles, count);
  const island = findIslands(triangles, corners, sources, count);
  // A slot is one of a particle's `layers` places for a source.
  const source = new Int32Array(layers * count).fill(-1);
  const length = new Float64Array(layers * count).fill(Infinity);
  const final = new Uint8Array(layers * count);
  const queue = new MinHeap();

  const offer = (particle: number, from: number, offered: number): void => {
    let slot = layers * particle;
    if (layers === 2 && island[source[slot]] !== island[from]) {
      if (island[source[slot + 1]] === island[from] || length[slot + 1] > length[slot]) slot++;
    }
    if (final[slot] || offered >= length[slot]) return;
    source[slot] = from;
    length[slot] = offered;
    queue.push(slot, offered);
  };
  const finalLength = (particle: number, from: number): number => {
    for (let slot = layers * particle; slot < layers * (particle + 1); slot++) {
      if (final[slot] && source[slot] === from) return length[slot];
    }
    return -1;
  };
  const extend = (slot: number, a: number, b: number, target: number): void => {
    const toB = finalLength(b, source[slot]);
    const edge = distance(rest, a, target);
    const across =
      toB < 0 ? Infinity : unfold(length[slot], toB, distance(rest, a, b), edge, distance(rest, b, target));
    offer(target, source[slot], Math.max(Math.min(across, length[slot] + edge), distance(rest, source[slot], target)));
  };

  for (let i = 0; i < sources.length; i++) offer(sources[i], sources[i], 0);
  while (queue.size > 0) {
    const slot = queue.pop();
    if (final[slot]) continue;
    final[slot] = 1;
    const a = Math.floor(slot / layers);
    for (let i = corners.start[a]; i < corners.start[a + 1]; i++) {
      const next = nextCorner(corners.items[i]);
      const b = triangles[next];
      const c = triangles[nextCorner(next)];
      extend(slot, a, b, c);
      extend(slot, a, c, b);
    }
  }

  return Array.from({ length: layers }, (_, layer) => {
    const reach = { source: new Int32Array(count), distance: new Float64Array(count) };
    for (let p = 0; p < count; p++) {
      const slot = layers * p + (layers === 2 && length[2 * p + 1] < length[2 * p] ? 1 - layer : layer);
      reach.source[p] = source[slot];
      reach.distance[p] = length[slot];
    }
    return reach;
  });
}

/** The distance to corner c from a point at the given distances from a and b, if the straight path crosses edge ab. */
function unfold(toA: number, toB: number, ab: number, ac: number, bc: number): number {
  const sourceX = (toA * toA - toB * toB + ab * ab) / (2 * ab);
  const sourceY = Math.sqrt(Math.max(0, toA * toA - sourceX * sourceX));
  const x = (ac * ac - bc * bc + ab * ab) / (2 * ab);
  const y = Math.sqrt(Math.max(0, ac * ac - x * x));
  const crossing = sourceX + ((x - sourceX) * sourceY) / (sourceY + y);
  return crossing >= 0 && crossing <= ab
    ? Math.sqrt((x - sourceX) * (x - sourceX) + (y + sourceY) * (y + sourceY))
    : Infinity;
}

function findIslands(
  triangles: Uint32Array,
  corners: Incidence,
  sources: ArrayLike<number>,
  count: number,
): Int32Array {
  const UNVISITED = -1;
  const island = new Int32Array(count);
  for (let i = 0; i < sources.length; i++) island[sources[i]] = UNVISITED;
  for (let i = 0; i < sources.length; i++) {
    const stack = [sources[i]];
    while (stack.length > 0) {
      const p = stack.pop()!;
      if (island[p] !== UNVISITED) continue;
      island[p] = i + 1;
      for (let k = corners.start[p]; k < corners.start[p + 1]; k++) {
        const next = nextCorner(corners.items[k]);
        stack.push(triangles[next], triangles[nextCorner(next)]);
      }
    }
  }
  return island;
}
