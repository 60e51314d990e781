// Builders of sparse matrices, for wherever a problem or a model takes a matrix.
import type { SparseMatrix } from './types.js';

type Entry = readonly [row: number, col: number, value: number];

const isIndex = (index: number, length: number) => Number.isInteger(index) && index >= 0 && index < length;

/** From `[row, col, value]` entries, in any order. Repeats of a position are summed. */
export function sparse(rows: number, cols: number, entries: Iterable<Entry>): SparseMatrix {
  const [row, col, values]: number[][] = [[], [], []];
  for (const [i, j, value] of entries) {
    if (!isIndex(i, rows) || !isIndex(j, cols))
      throw new RangeError(`(${i}, ${j}) is no place in a ${rows}×${cols} matrix.`);
    if (value === 0) continue;
    row.push(i);
    col.push(j);
    values.push(value);
  }
  return {
    format: 'coo',
    rows,
    cols,
    row: new Int32Array(row),
    col: new Int32Array(col),
    values: new Float64Array(values),
  };
}

/** From rows that each map columns to values, such as `{ 0: 1, 7: -2 }`. */
export function sparseRows(
  cols: number,
  rows: readonly (Readonly<Record<number, number>> | Map<number, number>)[],
): SparseMatrix {
  function* entries(): Generator<Entry> {
    for (const [i, row] of rows.entries())
      for (const [j, value] of row instanceof Map ? row : Object.entries(row)) yield [i, Number(j), value];
  }
  return sparse(rows.length, cols, entries());
}

/** From each diagonal's entries, or one number for all. Diagonal k holds (i, i + k): `{ 0: -1, 1: 1 }` takes differences. */
export function diagonals(
  rows: number,
  cols: number,
  byOffset: Readonly<Record<number, number | ArrayLike<number>>>,
): SparseMatrix {
  function* entries(): Generator<Entry> {
    for (const [offset, given] of Object.entries(byOffset)) {
      const [top, left] = [Math.max(0, -offset), Math.max(0, +offset)];
      const length = Math.max(0, Math.min(rows - top, cols - left));
      if (typeof given !== 'number' && given.length !== length)
        throw new RangeError(`Diagonal ${offset} has ${length} entries, but ${given.length} were given.`);
      for (let k = 0; k < length; k++)
        yield [top + k, left + k, typeof given === 'number' ? given : given[k]];
    }
  }
  return sparse(rows, cols, entries());
}
