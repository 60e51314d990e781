// Builds a matrix from some rows and columns of a dataset.
import type { DenseData, MatrixData, SparseData, Vec } from '../../linalg/types.js';

/** What one column of the dataset becomes. With neither `values` nor `levels`, it is copied. */
export interface Part {
  column: number;
  width: number;
  /** By row of the dataset. */
  values?: Vec;
  /** By row of the dataset: which of the `width` columns holds a 1, or −1 for none. */
  levels?: Int32Array;
}

/** Levels may widen a dense matrix by this factor before it is held as a sparse one. */
const MOST_WIDENING = 4;

export function assemble(
  source: MatrixData,
  rows: Int32Array,
  parts: Part[],
  intercept: boolean,
): MatrixData {
  const starts: number[] = [];
  let cols = 0;
  for (const { width } of parts) {
    starts.push(cols);
    cols += width;
  }
  const layout = { rows, parts, starts, cols: cols + Number(intercept), intercept };
  return source.format === 'dense' && cols <= MOST_WIDENING * parts.length
    ? dense(source, layout)
    : sparse(source, layout);
}

interface Layout {
  rows: Int32Array;
  parts: Part[];
  starts: number[];
  cols: number;
  intercept: boolean;
}

function dense(source: DenseData, { rows, parts, starts, cols, intercept }: Layout): DenseData {
  const out = new Float64Array(rows.length * cols);
  rows.forEach((row, i) => {
    for (let p = 0; p < parts.length; p++) {
      const { column, values, levels } = parts[p];
      const at = i * cols + starts[p];
      if (!levels) out[at] = values ? values[row] : source.values[row * source.cols + column];
      else if (levels[row] >= 0) out[at + levels[row]] = 1;
    }
    if (intercept) out[(i + 1) * cols - 1] = 1;
  });
  return { format: 'dense', rows: rows.length, cols, values: out };
}

/** Within a row, columns may be out of order. */
function sparse(source: MatrixData, { rows, parts, starts, cols, intercept }: Layout): SparseData {
  const place = new Int32Array(source.cols).fill(-1);
  const made: number[] = [];
  parts.forEach(({ column, values, levels }, p) =>
    values || levels ? made.push(p) : (place[column] = starts[p]),
  );

  function forEachEntry(row: number, visit: (col: number, value: number) => void): void {
    const isDense = source.format === 'dense';
    const [first, end] = isDense
      ? [row * source.cols, (row + 1) * source.cols]
      : [source.indptr[row], source.indptr[row + 1]];
    for (let k = first; k < end; k++) {
      const col = place[isDense ? k - first : source.indices[k]];
      if (col >= 0) visit(col, source.values[k]);
    }
    for (const p of made) {
      const { values, levels } = parts[p];
      if (values) visit(starts[p], values[row]);
      else if (levels && levels[row] >= 0) visit(starts[p] + levels[row], 1);
    }
    if (intercept) visit(cols - 1, 1);
  }

  const indptr = new Int32Array(rows.length + 1);
  let count = 0;
  rows.forEach((row, i) => {
    forEachEntry(row, () => count++);
    indptr[i + 1] = count;
  });
  const [indices, values] = [new Int32Array(count), new Float64Array(count)];
  let at = 0;
  const store = (col: number, value: number) => {
    indices[at] = col;
    values[at++] = value;
  };
  for (const row of rows) forEachEntry(row, store);
  return { format: 'csr', rows: rows.length, cols, indptr, indices, values };
}
