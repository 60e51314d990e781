// The matrices and vectors that a problem takes from a dataset.
import type { MatrixData, Vec } from '../../linalg/types.js';
import { type ColumnKey, columnFinder } from '../columns.js';
import { type Dataset, FormatError } from '../types.js';
import { counted, quoted, quotedList } from '../wording.js';
import { assemble, type Part } from './assemble.js';
import { type CellValue, Column, columnName } from './column.js';
import { requireCells, requireNumbers } from './faults.js';
import { levelsOf } from './levels.js';
import { type RowSelection, selectRows } from './rows.js';

export interface MatrixSelection extends RowSelection {
  columns?: readonly ColumnKey[];
  exclude?: readonly ColumnKey[];
  /** Each becomes a 0/1 column for each of its levels. */
  categorical?: readonly ColumnKey[];
  /** Appends a last column of ones. */
  intercept?: boolean;
}

export interface VectorSelection extends RowSelection {
  column?: ColumnKey;
  /** Gives 1 where the cell equals this, and 0 elsewhere. */
  equals?: CellValue;
}

/** Each takes a pass over the whole matrix, and gives an entry to every row. */
const MOST_SPARSE_CATEGORIES = 64;

/**
 * The chosen columns, all finite. With nothing left out or added, it is the dataset's own matrix.
 * `dropped` marks the selected rows that are to be left out.
 */
export function datasetMatrix(
  dataset: Dataset,
  selection: MatrixSelection = {},
  dropped?: Uint8Array,
): { matrix: MatrixData; names: string[] | null; warnings: string[] } {
  const { matrix, columns: header } = dataset;
  const { intercept = false } = selection;
  const chosen = chooseColumns(dataset, selection);
  const categorical = chooseCategories(dataset, selection, chosen);
  const rows = selectRows(dataset, selection, dropped);
  const levelRows = categorical.size > 0 ? rowsNotDropped(dataset, selection, dropped) : rows;
  const names: string[] | null = header || categorical.size > 0 ? [] : null;
  const warnings: string[] = [];
  const parts = chosen.map((j): Part => {
    const name = names ? (header?.[j] ?? `column ${j}`) : '';
    if (categorical.has(j)) {
      const column = new Column(dataset, j);
      requireCells(column, rows, 'matrix');
      const { labels, levels, alike } = levelsOf(column, levelRows, intercept);
      if (alike)
        warnings.push(`takes ${alike.map(quoted).join(' and ')} in ${column.name} as two categories`);
      for (const label of labels) names?.push(`${name}=${label}`);
      return { column: j, width: labels.length, levels };
    }
    names?.push(name);
    if (!dataset.text[j]) return { column: j, width: 1 };
    const column = new Column(dataset, j);
    requireNumbers(column, rows, 'matrix');
    return { column: j, width: 1, values: column.values };
  });
  if (intercept) names?.push('intercept');
  const isWhole =
    !intercept &&
    rows.length === matrix.rows &&
    parts.length === matrix.cols &&
    parts.every(({ column, values, levels }, k) => column === k && !values && !levels);
  return { matrix: isWhole ? matrix : assemble(matrix, rows, parts, intercept), names, warnings };
}

/** One column, all finite. A dataset with a single column of data or a single row needs no `column`. */
export function datasetVector(dataset: Dataset, selection: VectorSelection = {}, dropped?: Uint8Array): Vec {
  const { equals } = selection;
  const rows = selectRows(dataset, selection, dropped);
  const j = chooseColumn(dataset, selection);
  if (j === undefined) {
    if (rows.length === 1) return singleRow(dataset, rows, equals);
    const { columns, matrix } = dataset;
    const choices = columns ? quotedList(columns) : `a number from 0 to ${matrix.cols - 1}`;
    throw new FormatError(
      `the dataset has ${counted(matrix.cols, 'column')}, so a vector needs "column": ${choices}`,
    );
  }
  const column = new Column(dataset, j);
  const vector = cellsOf(column, rows, equals);
  if (equals === undefined || vector.includes(1)) return vector;
  const matches = column.matcher([equals]);
  if (column.values.some((_, row) => matches(row))) return vector;
  throw column.noSuchValue(equals);
}

/** For each selected row, 1 if it lacks a cell that the selection uses; and the columns of those cells. */
export function missingCells(
  dataset: Dataset,
  selection: MatrixSelection & VectorSelection,
  isMatrix: boolean,
) {
  const used = isMatrix ? chooseColumns(dataset, selection) : [chooseColumn(dataset, selection) ?? []].flat();
  if (used.length === 0 && !isMatrix) return undefined;
  const rows = selectRows(dataset, selection);
  const marks = new Uint8Array(rows.length);
  const columns: string[] = [];
  for (const j of used.filter((j) => dataset.text[j])) {
    const column = new Column(dataset, j);
    const matches = column.matcher(selection.equals === undefined ? [] : [selection.equals]);
    const lacks = (row: number) => column.lacks(row) && !matches(row);
    if (rows.some(lacks)) columns.push(dataset.columns?.[j] ?? `column ${j}`);
    rows.forEach((row, k) => (marks[k] |= Number(lacks(row))));
  }
  return { marks, columns };
}

const dataColumns = ({ matrix, labelColumns = 0 }: Dataset) =>
  Array.from({ length: matrix.cols - labelColumns }, (_, k) => labelColumns + k);

function chooseColumn(dataset: Dataset, { column }: VectorSelection): number | undefined {
  const { matrix, labelColumns = 0 } = dataset;
  if (column !== undefined) return columnFinder(dataset)(column);
  return matrix.cols === labelColumns + 1 ? labelColumns : undefined;
}

function chooseColumns(dataset: Dataset, { columns, exclude, intercept }: MatrixSelection): number[] {
  const find = columnFinder(dataset);
  const excluded = new Set(exclude?.map(find));
  const chosen = (columns?.map(find) ?? dataColumns(dataset)).filter((j) => !excluded.has(j));
  if (chosen.length === 0 && !intercept) throw new FormatError('no column is selected');
  const seen = new Set<number>();
  for (const j of columns ? chosen : []) {
    if (seen.has(j)) throw new FormatError(`${columnName(dataset, j)} is selected twice`);
    seen.add(j);
  }
  return chosen;
}

function chooseCategories(
  dataset: Dataset,
  { categorical = [] }: MatrixSelection,
  chosen: number[],
): Set<number> {
  const numbers = new Set(categorical.map(columnFinder(dataset)));
  const unused = new Set(numbers);
  for (const j of chosen) unused.delete(j);
  for (const j of unused)
    throw new FormatError(
      `${columnName(dataset, j)} is listed under "categorical", but is not among the selected columns`,
    );
  if (dataset.matrix.format === 'csr' && numbers.size > MOST_SPARSE_CATEGORIES)
    throw new FormatError(`a sparse dataset can have at most ${MOST_SPARSE_CATEGORIES} categorical columns`);
  return numbers;
}

/** Levels come from all of these, so that any selection of rows gives the same columns. */
function rowsNotDropped(dataset: Dataset, selection: RowSelection, dropped?: Uint8Array): Int32Array {
  const gone = new Set(dropped && selectRows(dataset, selection).filter((_, k) => dropped[k]));
  return selectRows(dataset, {}).filter((row) => !gone.has(row));
}

function cellsOf(column: Column, rows: Int32Array, equals?: CellValue): Vec {
  if (equals === undefined) {
    requireNumbers(column, rows, 'vector');
    return Float64Array.from(rows, (row) => column.values[row]);
  }
  const matches = column.matcher([equals]);
  requireCells(
    column,
    rows.filter((row) => !matches(row)),
    'vector',
  );
  return Float64Array.from(rows, (row) => Number(matches(row)));
}

function singleRow(dataset: Dataset, rows: Int32Array, equals?: CellValue): Vec {
  const { matrix, text } = dataset;
  const [row] = rows;
  const values = new Float64Array(matrix.cols);
  if (matrix.format === 'dense')
    values.set(matrix.values.subarray(row * matrix.cols, (row + 1) * matrix.cols));
  else
    for (let k = matrix.indptr[row]; k < matrix.indptr[row + 1]; k++)
      values[matrix.indices[k]] = matrix.values[k];
  return Float64Array.from(dataColumns(dataset), (j) => {
    if (text[j]) return cellsOf(new Column(dataset, j), rows, equals)[0];
    return equals === undefined ? values[j] : Number(values[j] === Number(equals));
  });
}
