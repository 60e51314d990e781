// Plain loops over vectors and over matrices in the request's `dense` and `csr` forms.

export function vectorOf(length, entry) {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = entry(i);
  return values;
}

export const sum = (a) => a.reduce((total, value) => total + value, 0);
export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
export const norm = (a) => Math.sqrt(dot(a, a));
export const distance = (a, b) => norm(a.map((value, i) => value - b[i]));
export const maxAbs = (a) => a.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);

/** `entry(i, j)` is called row by row. */
export function denseMatrix(rows, cols, entry) {
  const values = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) values[i * cols + j] = entry(i, j);
  return { format: 'dense', rows, cols, values };
}

/** `fillRow(i, add)` calls `add(column, value)` for each entry of row i. Repeats are summed. */
export function sparseMatrix(rows, cols, fillRow) {
  const indptr = new Int32Array(rows + 1);
  const indices = [];
  const values = [];
  for (let i = 0; i < rows; i++) {
    const row = new Map();
    fillRow(i, (j, value) => row.set(j, (row.get(j) ?? 0) + value));
    for (const j of Int32Array.from(row.keys()).sort()) {
      indices.push(j);
      values.push(row.get(j));
    }
    indptr[i + 1] = values.length;
  }
  return {
    format: 'csr',
    rows,
    cols,
    indptr,
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
  };
}

export function forEachInRow({ cols, indptr, indices, values }, i, visit) {
  if (indptr) for (let k = indptr[i]; k < indptr[i + 1]; k++) visit(indices[k], values[k]);
  else for (let j = 0; j < cols; j++) visit(j, values[i * cols + j]);
}

export function times({ rows, cols, indptr, indices, values }, x) {
  return vectorOf(rows, (i) => {
    let total = 0;
    if (indptr) for (let k = indptr[i]; k < indptr[i + 1]; k++) total += values[k] * x[indices[k]];
    else for (let j = 0; j < cols; j++) total += values[i * cols + j] * x[j];
    return total;
  });
}

export function transposeTimes(A, y) {
  const out = new Float64Array(A.cols);
  for (let i = 0; i < A.rows; i++) forEachInRow(A, i, (j, value) => (out[j] += value * y[i]));
  return out;
}
