import { Arena } from "../kernels/heap.js";

/** The most particles in one cloth. */
export const MAX_PARTICLES = 250_000;

/**
 * A welded triangle mesh at rest: no degenerate or duplicate triangles, no unused particles. It never changes, so
 * clones share it and whatever is derived from it.
 */
export class Sheet {
  readonly count: number;
  /** The area around each particle, in m². */
  readonly area: Float32Array;
  /** The side of the square that a particle covers on average, in metres. */
  readonly spacing: number;
  private readonly arena = new Arena();
  private readonly derived = new Map<unknown, unknown>();
  private users = 0;

  /** `rest` holds x, y, z in metres, in any frame: only its shape matters. */
  constructor(
    readonly rest: Float32Array,
    readonly triangles: Uint32Array,
  ) {
    this.count = rest.length / 3;
    if (this.count > MAX_PARTICLES) {
      throw new Error(`The cloth has ${this.count} particles and the limit is ${MAX_PARTICLES}. Use a coarser mesh.`);
    }
    this.area = new Float32Array(this.count);
    let total = 0;
    for (let t = 0; t < triangles.length; t += 3) {
      const area = triangleArea(rest, triangles[t], triangles[t + 1], triangles[t + 2]);
      for (let corner = 0; corner < 3; corner++) this.area[triangles[t + corner]] += area / 3;
      total += area;
    }
    this.spacing = Math.sqrt((6 * total) / triangles.length);
    // A particle of slivers, with next to no mass, would be flung about by its neighbours.
    const least = 0.02 * this.spacing * this.spacing;
    for (let p = 0; p < this.count; p++) this.area[p] = Math.max(this.area[p], least);
  }

  /** The result of `build`, computed once for this sheet. Blocks from its arena live as long as the sheet is in use. */
  derive<T>(build: (sheet: Sheet, arena: Arena) => T): T {
    if (!this.derived.has(build)) this.derived.set(build, build(this, this.arena));
    return this.derived.get(build) as T;
  }

  retain(): void {
    this.users++;
  }

  release(): void {
    if (--this.users > 0) return;
    this.derived.clear();
    this.arena.dispose();
  }
}

/** The distance between points `a` and `b` of an xyz array. */
export function distance(points: ArrayLike<number>, a: number, b: number): number {
  const x = points[3 * a] - points[3 * b];
  const y = points[3 * a + 1] - points[3 * b + 1];
  const z = points[3 * a + 2] - points[3 * b + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** The cosine of the angle a-corner-b in an xyz array. */
export function cosineAt(points: ArrayLike<number>, a: number, corner: number, b: number): number {
  let dot = 0;
  for (let k = 0; k < 3; k++) {
    dot += (points[3 * a + k] - points[3 * corner + k]) * (points[3 * b + k] - points[3 * corner + k]);
  }
  return dot / (distance(points, a, corner) * distance(points, b, corner));
}

export function triangleArea(points: ArrayLike<number>, a: number, b: number, c: number): number {
  const ux = points[3 * b] - points[3 * a];
  const uy = points[3 * b + 1] - points[3 * a + 1];
  const uz = points[3 * b + 2] - points[3 * a + 2];
  const vx = points[3 * c] - points[3 * a];
  const vy = points[3 * c + 1] - points[3 * a + 1];
  const vz = points[3 * c + 2] - points[3 * a + 2];
  const x = uy * vz - uz * vy;
  const y = uz * vx - ux * vz;
  const z = ux * vy - uy * vx;
  return Math.sqrt(x * x + y * y + z * z) / 2;
}
