// Painted data is saved with the positions that it was painted on. Exporters mirror, reorder, split and merge vertices;
// the positions tell such a mesh from a different one, and say which vertex became which.

export interface PaintedMesh {
  vertices: number;
  /** Base64 of x, y, z for each vertex as little-endian int16: from the bounds' centre, in 1/65534 of their longest side. */
  positions?: string;
}

const RANGE = 32767;
/** How far a vertex may have moved, in those units: 0.1% of the mesh's size, which allows for mesh compression. */
const TOLERANCE = 64;

export function quantize(positions: ArrayLike<number>): Int16Array {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < positions.length; i++) {
    min[i % 3] = Math.min(min[i % 3], positions[i]);
    max[i % 3] = Math.max(max[i % 3], positions[i]);
  }
  const scale = (2 * RANGE) / Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2]);
  return Int16Array.from(positions, (value, i) => Math.round(scale * (value - (min[i % 3] + max[i % 3]) / 2)));
}

export function describeMesh(positions: ArrayLike<number>): Required<PaintedMesh> {
  let binary = "";
  for (const value of quantize(positions)) binary += String.fromCharCode(value & 255, (value >> 8) & 255);
  return { vertices: positions.length / 3, positions: btoa(binary) };
}

function decode(text: string): Int16Array {
  const binary = atob(text);
  return new Int16Array(binary.length / 2).map(
    (_, i) => binary.charCodeAt(2 * i) | (binary.charCodeAt(2 * i + 1) << 8),
  );
}

function gap(a: Int16Array, i: number, b: Int16Array, j: number): number {
  const along = (k: number): number => Math.abs(a[3 * i + k] - b[3 * j + k]);
  return Math.max(along(0), along(1), along(2));
}

/** For each point of `from`, the first of the nearest points in `to`. Undefined if any has none within the tolerance. */
function nearestPoints(from: Int16Array, to: Int16Array): Uint32Array | undefined {
  const cellOf = (points: Int16Array, i: number, corner: number, reach: number): number => {
    let key = 0;
    for (let k = 0; k < 3; k++) {
      const offset = (corner >> k) & 1 ? reach : -reach;
      key = key * 1024 + ((points[3 * i + k] + offset + 2 * RANGE) >> 7);
    }
    return key;
  };
  const placeOf = (points: Int16Array, i: number): number =>
    (points[3 * i] * 65536 + points[3 * i + 1]) * 65536 + points[3 * i + 2];
  const places = new Map<number, number>();
  const cells = new Map<number, number[]>();
  for (let j = 0; j < to.length / 3; j++) {
    if (places.has(placeOf(to, j))) continue;
    places.set(placeOf(to, j), j);
    const key = cellOf(to, j, 0, 0);
    if (!cells.get(key)?.push(j)) cells.set(key, [j]);
  }
  const nearest = new Uint32Array(from.length / 3);
  for (let i = 0; i < nearest.length; i++) {
    let best = places.get(placeOf(from, i));
    let least = best === undefined ? TOLERANCE + 1 : 0;
    // Cells are twice the tolerance wide, so the corners of the box about a point reach every cell that matters.
    for (let corner = 0; corner < 8 && least > 0; corner++) {
      for (const j of cells.get(cellOf(from, i, corner, TOLERANCE)) ?? []) {
        if (gap(from, i, to, j) < least) least = gap(from, i, to, (best = j));
      }
    }
    if (best === undefined) return undefined;
    nearest[i] = best;
  }
  return nearest;
}

/** Carries data from the vertices of the mesh that was painted to those of the mesh that is here. */
export class VertexMatch {
  private readonly count: number;
  /** The painted vertex for each one here, and the reverse. Absent when the order is the same. */
  private maps: { source: Uint32Array; target: Uint32Array } | undefined = undefined;

  /** Without `painted`, the data is taken to be in the mesh's own order. */
  constructor(painted: PaintedMesh | undefined, positions: ArrayLike<number>, mirrored: boolean) {
    const count = positions.length / 3;
    this.count = painted?.vertices ?? count;
    if (painted?.positions ? this.match(painted, positions, mirrored) : this.count === count) return;
    const difference =
      this.count === count ? "of another shape" : `of ${this.count} vertices, and this one has ${count}`;
    throw new Error(
      `The settings were painted on a mesh ${difference}. Use the mesh they were made for, or paint again.`,
    );
  }

  values<T>(painted: readonly T[], name: string): readonly T[] {
    if (painted.length !== this.count) {
      throw new Error(`${name} has ${painted.length} values for ${this.count} vertices. Give one value a vertex.`);
    }
    return this.maps ? Array.from(this.maps.source, (vertex) => painted[vertex]) : painted;
  }

  indices(painted: readonly number[], name: string): readonly number[] {
    const stray = painted.find((vertex) => vertex >= this.count);
    if (stray !== undefined) {
      throw new Error(`${name} has the vertex index ${stray}, which is out of range. Use 0 to ${this.count - 1}.`);
    }
    if (!this.maps) return painted;
    const { source, target } = this.maps;
    // There and back gives the one vertex that stands for all those in the same place.
    const chosen = new Set(painted.map((vertex) => source[target[vertex]]));
    return [...source.keys()].filter((vertex) => chosen.has(source[vertex]));
  }

  private match(painted: PaintedMesh, positions: ArrayLike<number>, mirrored: boolean): boolean {
    const here = quantize(positions);
    const asSaved = decode(painted.positions!);
    const image = asSaved.map((value, i) => (i % 3 === 0 ? -value : value));
    // A symmetric mesh fits both ways round, and only the handedness tells which is meant.
    const options = mirrored ? [image, asSaved] : [asSaved, image];
    const inOrder = (saved: Int16Array): boolean =>
      saved.length === here.length && saved.every((value, i) => Math.abs(value - here[i]) <= TOLERANCE);
    if (inOrder(asSaved)) return true;
    for (const saved of options) {
      if (inOrder(saved)) return true;
      const target = nearestPoints(saved, here);
      const source = target && nearestPoints(here, saved);
      if (!source) continue;
      this.maps = { source, target };
      return true;
    }
    return false;
  }
}
