// Arrays with no names, as NumPy, SciPy and MATLAB save them.
import { checkDeclaredSize } from './bytes.js';
import { Triplets } from './triplets.js';
import { FormatError, type Table } from './types.js';

const UNNAMED = { columns: null, lines: null };

/** Takes over `values`, which go row by row. */
export function denseTable(rows: number, cols: number, values: Float64Array): Table {
  if (values.length === 0) throw new FormatError('the array is empty');
  const text: Table['text'] = {};
  for (let k = 0; k < values.length; k++) {
    if (Number.isFinite(values[k])) continue;
    (text[k % cols] ??= new Array<string>(rows).fill(''))[Math.floor(k / cols)] = String(values[k]);
    values[k] = NaN;
  }
  return { ...UNNAMED, matrix: { format: 'dense', rows, cols, values }, text, warnings: [] };
}

export type AddEntry = (row: number, col: number, value: number) => void;

/** `list` gives the entries, in any order. */
export function sparseTable(
  [rows, cols]: ArrayLike<number> & Iterable<number>,
  fileLength: number,
  list: (add: AddEntry) => void,
): Table {
  const isBelow = (position: number, size: number) =>
    Number.isInteger(position) && position >= 0 && position < size;
  if (!isBelow(rows - 1, Infinity) || !isBelow(cols - 1, Infinity))
    throw new FormatError('the sparse matrix has no rows or no columns');
  checkDeclaredSize(rows, 'rows', fileLength);
  checkDeclaredSize(cols, 'columns', fileLength);
  const triplets = new Triplets();
  list((row, col, value) => {
    if (!isBelow(row, rows) || !isBelow(col, cols) || typeof value !== 'number')
      throw new FormatError(
        `the sparse matrix is damaged: an entry lies outside its ${rows} rows and ${cols} columns`,
      );
    if (!Number.isFinite(value))
      throw new FormatError(`the entry in row ${row + 1}, column ${col + 1} (counted from 1) is ${value}`);
    triplets.add(row, col, value);
  });
  return { ...UNNAMED, matrix: triplets.toSparse(rows, cols), text: {}, warnings: [] };
}

/** Visits each position of compressed rows or columns, with the row or column that it belongs to. */
export function forEachCompressed(
  starts: Float64Array,
  count: number,
  visit: (major: number, k: number) => void,
): void {
  if (starts[0] !== 0 || !starts.every((start, k) => start >= (starts[k - 1] ?? 0) && start <= count))
    throw new FormatError('the sparse matrix is damaged: its index pointers are out of order');
  for (let major = 0; major + 1 < starts.length; major++)
    for (let k = starts[major]; k < starts[major + 1]; k++) visit(major, k);
}
