// What each brush does to a value for each vertex. Infinity stands for "no limit".
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";

export const BRUSHES = ["paint", "erase", "smooth", "gradient"] as const;

/** For each vertex, those that share a triangle with it or with a vertex in the same place. */
export function findNeighbours(positions: ArrayLike<number>, triangles: readonly number[]): number[][] {
  const around = new Map<string, Set<number>>();
  const sets = Array.from({ length: positions.length / 3 }, (_, v) => {
    const place = [0, 1, 2].map((k) => positions[3 * v + k]).join();
    return around.get(place) ?? around.set(place, new Set()).get(place)!;
  });
  triangles.forEach((v, corner) => [0, 1, 2].forEach((k) => sets[v].add(triangles[corner - (corner % 3) + k])));
  return sets.map((set) => [...set]);
}

/** The mean about a vertex. Beside a limit, no limit counts as `most`. */
export function smoothed(values: Float32Array, neighbours: readonly number[], most: number): number {
  if (neighbours.every((v) => values[v] === Infinity)) return Infinity;
  return neighbours.reduce((sum, v) => sum + (values[v] === Infinity ? most : values[v]), 0) / neighbours.length;
}

/** How far a place on the screen is along a line, from 0 at its start to 1 at its end and beyond. */
export function shareAlong({ x, y }: Vector3, from: { x: number; y: number }, to: { x: number; y: number }): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  return Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)));
}

/** The positions mirrored in x, about the middle of the given vertices. */
function mirrored(positions: ArrayLike<number>, vertices: readonly number[]): Float32Array {
  const xs = vertices.map((v) => positions[3 * v]);
  const twice = xs.reduce((a, b) => Math.min(a, b)) + xs.reduce((a, b) => Math.max(a, b));
  return Float32Array.from(positions, (value, i) => (i % 3 ? value : twice - value));
}

/** For each of some vertices, the one that is nearest to its mirror image. */
export function findOpposites(positions: ArrayLike<number>, vertices: readonly number[]): Map<number, number> {
  const image = mirrored(positions, vertices);
  // Sorted by height, so that the search can stop where height alone is too far off.
  const sorted = [...vertices].sort((a, b) => positions[3 * a + 1] - positions[3 * b + 1]);
  const gap = (v: number, other: number, k: number): number => (image[3 * v + k] - positions[3 * other + k]) ** 2;
  return new Map(
    sorted.map((v, at) => {
      let [best, least] = [v, Infinity];
      for (const step of [1, -1]) {
        for (let i = at; i >= 0 && i < sorted.length && gap(v, sorted[i], 1) < least; i += step) {
          const squared = gap(v, sorted[i], 0) + gap(v, sorted[i], 1) + gap(v, sorted[i], 2);
          if (squared < least) [best, least] = [sorted[i], squared];
        }
      }
      return [v, best];
    }),
  );
}
