/** Solves A x = b by dense Cholesky in doubles. `values` is the diagonal, then one value for each pair. */
export function denseSolve(size, pairs, values, b) {
  const a = Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => (i === j ? values[i] : 0)));
  for (let k = 0; k < pairs.length; k += 2) {
    a[pairs[k]][pairs[k + 1]] += values[size + k / 2];
    a[pairs[k + 1]][pairs[k]] += values[size + k / 2];
  }
  for (let j = 0; j < size; j++) {
    for (let i = j; i < size; i++) {
      for (let k = 0; k < j; k++) a[i][j] -= a[i][k] * a[j][k];
      a[i][j] = i === j ? Math.sqrt(a[j][j]) : a[i][j] / a[j][j];
    }
  }
  const x = Array.from(b);
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < i; k++) x[i] -= a[i][k] * x[k];
    x[i] /= a[i][i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= a[k][i] * x[k];
    x[i] /= a[i][i];
  }
  return x;
}
