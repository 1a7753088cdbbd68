// Set-up arithmetic on arrays of x, y, z.

/** Only these two, since a function that has seen more kinds of array runs several times slower. */
export type Points = Float32Array | Float64Array;

export function vector(component: (k: number) => number = () => 0): Float64Array {
  return Float64Array.of(component(0), component(1), component(2));
}

/** The dot product of vector `i` of `a` and vector `j` of `b`. */
export function dot(a: Points, i: number, b: Points, j: number): number {
  return a[3 * i] * b[3 * j] + a[3 * i + 1] * b[3 * j + 1] + a[3 * i + 2] * b[3 * j + 2];
}

export function norm(vectors: Points, i = 0): number {
  return Math.sqrt(dot(vectors, i, vectors, i));
}

/** Adds a multiple of vector `j` of `from` to vector `i` of `to`. */
export function addScaled(to: Points, i: number, from: Points, j: number, scale: number): void {
  to[3 * i] += scale * from[3 * j];
  to[3 * i + 1] += scale * from[3 * j + 1];
  to[3 * i + 2] += scale * from[3 * j + 2];
}

/** In place. A vector of no length stays so. */
export function normalizeAll<Vectors extends Points>(vectors: Vectors): Vectors {
  for (let i = 0; i < vectors.length / 3; i++) {
    const length = norm(vectors, i) || 1;
    for (let k = 0; k < 3; k++) vectors[3 * i + k] /= length;
  }
  return vectors;
}

/** `map` holds the images of x, y and z, then the translation, four numbers each. */
export function mapPoints(points: Points, map: ArrayLike<number>): Float64Array {
  const out = new Float64Array(points.length);
  for (let i = 0; i < out.length; i += 3) {
    for (let k = 0; k < 3; k++) {
      out[i + k] = points[i] * map[k] + points[i + 1] * map[4 + k] + points[i + 2] * map[8 + k] + map[12 + k];
    }
  }
  return out;
}

/** The chosen items of an array that has `width` numbers for each. */
export function gather(values: ArrayLike<number>, items: ArrayLike<number>, width: number): Float32Array {
  const out = new Float32Array(width * items.length);
  for (let i = 0; i < items.length; i++) {
    for (let k = 0; k < width; k++) out[width * i + k] = values[width * items[i] + k];
  }
  return out;
}

export function countTo(count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}

/** The numbers below `count` that pass the test. */
export function indicesWhere(count: number, test: (index: number) => unknown): Uint32Array {
  const found = new Uint32Array(count);
  let size = 0;
  for (let i = 0; i < count; i++) if (test(i)) found[size++] = i;
  return found.slice(0, size);
}

/** The corners of the triangles that pass the test. */
export function trianglesWhere(triangles: Uint32Array, test: (triangle: number) => unknown): Uint32Array {
  const kept = indicesWhere(triangles.length / 3, test);
  const corners = new Uint32Array(3 * kept.length);
  for (let i = 0; i < corners.length; i++) corners[i] = triangles[3 * kept[(i / 3) | 0] + (i % 3)];
  return corners;
}

/** (b − a) × (c − a) / 2 of each triangle: its length is the area. */
export function faceNormals(points: Points, triangles: Uint32Array): Float64Array {
  const normals = new Float64Array(triangles.length);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = 3 * triangles[t];
    const b = 3 * triangles[t + 1];
    const c = 3 * triangles[t + 2];
    for (let k = 0, i = 1, j = 2; k < 3; i = j, j = k++) {
      const forward = (points[b + i] - points[a + i]) * (points[c + j] - points[a + j]);
      normals[t + k] = (forward - (points[b + j] - points[a + j]) * (points[c + i] - points[a + i])) / 2;
    }
  }
  return normals;
}

export function faceCentres(points: Points, triangles: Uint32Array): Float64Array {
  const centres = new Float64Array(triangles.length);
  for (let t = 0; t < triangles.length; t += 3) {
    for (let k = 0; k < 3; k++) {
      centres[t + k] =
        (points[3 * triangles[t] + k] + points[3 * triangles[t + 1] + k] + points[3 * triangles[t + 2] + k]) / 3;
    }
  }
  return centres;
}

/** Unit normals, weighted by area. */
export function vertexNormals(points: Points, triangles: Uint32Array): Float32Array {
  const faces = faceNormals(points, triangles);
  const normals = new Float32Array(points.length);
  for (let i = 0; i < triangles.length; i++) addScaled(normals, triangles[i], faces, Math.floor(i / 3), 1);
  return normalizeAll(normals);
}

export function squaredGap(a: Points, i: number, b: Points, j: number): number {
  const x = a[3 * i] - b[3 * j];
  const y = a[3 * i + 1] - b[3 * j + 1];
  const z = a[3 * i + 2] - b[3 * j + 2];
  return x * x + y * y + z * z;
}

export function concatenate<Out extends Float32Array | Uint32Array | Uint8Array>(
  Type: new (length: number) => Out,
  lists: ArrayLike<number>[],
): Out {
  const out = new Type(lists.reduce((sum, list) => sum + list.length, 0));
  lists.reduce((at, list) => (out.set(list, at), at + list.length), 0);
  return out;
}
