/** The items of particle p are `items[start[p]]` up to `items[start[p + 1]]`. */
export interface Incidence {
  start: Uint32Array;
  items: Uint32Array;
}

/** For each of `count` particles, the places in `indices` that name it. */
export function incidence(indices: ArrayLike<number>, count: number): Incidence {
  const start = new Uint32Array(count + 1);
  for (let i = 0; i < indices.length; i++) start[indices[i] + 1]++;
  for (let p = 0; p < count; p++) start[p + 1] += start[p];
  const next = start.slice(0, count);
  const items = new Uint32Array(indices.length);
  for (let i = 0; i < indices.length; i++) items[next[indices[i]]++] = i;
  return { start, items };
}
