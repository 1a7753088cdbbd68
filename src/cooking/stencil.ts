/** Rows of weighted indices, such as each vertex's bones. Row r has the entries from `start[r]` up to `start[r + 1]`. */
export interface Stencil {
  start: Uint32Array;
  index: Uint32Array;
  weight: Float32Array;
}

/** Adds an entry to the row that is being built. Entries with one index are summed; those of no weight are left out. */
export type AddEntry = (index: number, weight: number) => void;

/** Each row is scaled to sum to 1. */
export function buildStencil(rows: number, fill: (row: number, add: AddEntry) => void): Stencil {
  const start = new Uint32Array(rows + 1);
  const indices: number[] = [];
  const weights: number[] = [];
  let row = 0;
  let total = 0;
  const add: AddEntry = (index, weight) => {
    if (!(weight > 0)) return;
    total += weight;
    let at = start[row];
    while (at < indices.length && indices[at] !== index) at++;
    if (at < indices.length) weights[at] += weight;
    else weights[indices.push(index) - 1] = weight;
  };
  for (; row < rows; row++, total = 0) {
    fill(row, add);
    start[row + 1] = indices.length;
    for (let i = start[row]; i < indices.length; i++) weights[i] /= total;
  }
  return { start, index: new Uint32Array(indices), weight: new Float32Array(weights) };
}

export function addRow({ start, index, weight }: Stencil, row: number, add: AddEntry, share = 1): void {
  for (let i = start[row]; i < start[row + 1]; i++) add(index[i], share * weight[i]);
}

export function selectRows(stencil: Stencil, rows: ArrayLike<number>): Stencil {
  return buildStencil(rows.length, (row, add) => addRow(stencil, rows[row], add));
}

/** The stencil that does `inner` and then `outer`. */
export function chainStencils(outer: Stencil, inner: Stencil): Stencil {
  return buildStencil(outer.start.length - 1, (row, add) =>
    addRow(outer, row, (index, weight) => addRow(inner, index, add, weight)),
  );
}

/** Each row's weighted sum of `values`, which has `width` numbers for each index. */
export function applyStencil(
  { start, index, weight }: Stencil,
  values: ArrayLike<number>,
  width: number,
): Float32Array {
  const out = new Float32Array(width * (start.length - 1));
  for (let row = 0; row < start.length - 1; row++) {
    for (let i = start[row]; i < start[row + 1]; i++) {
      for (let k = 0; k < width; k++) out[width * row + k] += weight[i] * values[width * index[i] + k];
    }
  }
  return out;
}
