import type { DenseData, MatrixData, SparseData, Vec } from '../linalg/types.js';
import { type ColumnKey, columnFinder, tidy } from './columns.js';
import { bareNumber, isMissing, plainNumber, readNumber, TWO_READINGS } from './numbers.js';
import { type Dataset, FormatError } from './types.js';
import { counted, quoted, quotedList } from './wording.js';

export interface MatrixSelection {
  columns?: readonly ColumnKey[];
  exclude?: readonly ColumnKey[];
  /** Appends a last column of ones. */
  intercept?: boolean;
}

export interface VectorSelection {
  column?: ColumnKey;
  /** Gives 1 where the cell equals this, and 0 elsewhere. */
  equals?: string | number | boolean;
}

/** The chosen columns, all finite. With nothing left out or added, it is the dataset's own matrix. */
export function datasetMatrix(
  dataset: Dataset,
  { columns, exclude, intercept = false }: MatrixSelection = {},
): { matrix: MatrixData; names: string[] | null } {
  const { matrix } = dataset;
  const find = columnFinder(dataset);
  const excluded = new Set(exclude?.map(find));
  const listed = columns?.map(find) ?? Array.from({ length: matrix.cols }, (_, j) => j);
  const chosen = listed.filter((j) => !excluded.has(j));
  if (chosen.length === 0 && !intercept) throw new FormatError('no column is selected');
  if (columns) refuseRepeats(dataset, chosen);
  for (const j of chosen) if (dataset.text[j]) requireNumbers(dataset, j, columnValues(matrix, j));

  const header = dataset.columns;
  const names = header && chosen.map((j) => header[j]).concat(intercept ? ['intercept'] : []);
  if (!intercept && chosen.length === matrix.cols && chosen.every((j, k) => j === k))
    return { matrix, names };
  return {
    matrix:
      matrix.format === 'dense'
        ? denseColumns(matrix, chosen, intercept)
        : sparseColumns(matrix, chosen, intercept),
    names,
  };
}

/** One column, all finite. A dataset with a single column or a single row needs no `column`. */
export function datasetVector(dataset: Dataset, { column, equals }: VectorSelection = {}): Vec {
  const { rows, cols } = dataset.matrix;
  const read = (j: number, values: Vec) =>
    equals === undefined ? requireNumbers(dataset, j, values) : indicator(dataset, j, values, equals);
  if (column !== undefined || cols === 1) {
    const j = columnFinder(dataset)(column ?? 0);
    const vector = read(j, columnValues(dataset.matrix, j));
    if (equals !== undefined && !vector.includes(1)) throw noSuchValue(dataset, j, equals);
    return vector;
  }
  if (rows === 1) return singleRow(dataset.matrix).map((value, j) => read(j, Float64Array.of(value))[0]);
  const choices = dataset.columns ? quotedList(dataset.columns) : `a number from 0 to ${cols - 1}`;
  throw new FormatError(`the dataset has ${counted(cols, 'column')}, so a vector needs "column": ${choices}`);
}

function refuseRepeats(dataset: Dataset, chosen: number[]): void {
  const seen = new Set<number>();
  for (const j of chosen) {
    if (seen.has(j)) throw new FormatError(`${columnName(dataset, j)} is selected twice`);
    seen.add(j);
  }
}

function columnValues(matrix: MatrixData, j: number): Vec {
  const out = new Float64Array(matrix.rows);
  for (let i = 0; i < matrix.rows; i++) {
    if (matrix.format === 'dense') out[i] = matrix.values[i * matrix.cols + j];
    else {
      for (let k = matrix.indptr[i]; k < matrix.indptr[i + 1]; k++) {
        if (matrix.indices[k] === j) out[i] = matrix.values[k];
      }
    }
  }
  return out;
}

function singleRow(matrix: MatrixData): Vec {
  if (matrix.format === 'dense') return matrix.values;
  const out = new Float64Array(matrix.cols);
  matrix.indices.forEach((j, k) => (out[j] = matrix.values[k]));
  return out;
}

function denseColumns(matrix: DenseData, chosen: number[], intercept: boolean): DenseData {
  const { rows } = matrix;
  const cols = chosen.length + Number(intercept);
  const values = new Float64Array(rows * cols);
  for (let i = 0, at = 0; i < rows; i++) {
    for (const j of chosen) values[at++] = matrix.values[i * matrix.cols + j];
    if (intercept) values[at++] = 1;
  }
  return { format: 'dense', rows, cols, values };
}

function sparseColumns(matrix: SparseData, chosen: number[], intercept: boolean): SparseData {
  const { rows } = matrix;
  const place = new Int32Array(matrix.cols).fill(-1);
  chosen.forEach((j, k) => (place[j] = k));
  const count = matrix.indices.reduce((sum, j) => sum + Number(place[j] >= 0), intercept ? rows : 0);
  const [indptr, indices, values] = [
    new Int32Array(rows + 1),
    new Int32Array(count),
    new Float64Array(count),
  ];
  for (let i = 0, at = 0; i < rows; i++) {
    for (let k = matrix.indptr[i]; k < matrix.indptr[i + 1]; k++) {
      if (place[matrix.indices[k]] < 0) continue;
      indices[at] = place[matrix.indices[k]];
      values[at++] = matrix.values[k];
    }
    if (intercept) {
      indices[at] = chosen.length;
      values[at++] = 1;
    }
    indptr[i + 1] = at;
  }
  return { format: 'csr', rows, cols: chosen.length + Number(intercept), indptr, indices, values };
}

function requireNumbers(dataset: Dataset, j: number, values: Vec): Vec {
  const row = values.findIndex(Number.isNaN);
  if (row < 0) return values;
  const faulty = values.reduce((sum, value) => sum + Number(Number.isNaN(value)), 0);
  const others = faulty > 1 ? ` (and ${counted(faulty - 1, 'more row')} of this column)` : '';
  const cause = whyNoNumber(dataset.text[j][row], faulty === values.length);
  const units = row === 0 && faulty === 1 && dataset.columns && cause.endsWith('number');
  throw new FormatError(
    `${cellName(dataset, row, j)}${others}: ${cause}${units ? '; if this row holds units, delete it' : ''}`,
  );
}

function whyNoNumber(cell: string, wholeColumn: boolean): string {
  if (isMissing(cell)) return `the value is missing${cell && ` (${quoted(cell)})`}`;
  if (isAmbiguous(cell)) {
    return `${quoted(cell)} is ambiguous, as its mark may be decimal or group thousands; read the file with the option decimal set to "." or ","`;
  }
  if (readNumber(cell)) return `${quoted(cell)} does not fit the decimal mark that was set`;
  if (/^\([\d.,]+\)$|^[\d.,]+-$/.test(cell))
    return `${quoted(cell)} may be negative; write it with a leading minus`;
  const advice = wholeColumn
    ? '; leave the column out with "exclude", or turn it into 0 and 1 with "equals"'
    : '';
  return `${quoted(cell)} is not a finite number${advice}`;
}

function isAmbiguous(cell: string): boolean {
  return TWO_READINGS.test(bareNumber(cell.replace(/\s?%$/, '')));
}

function indicator(dataset: Dataset, j: number, values: Vec, equals: string | number | boolean): Vec {
  const wanted = tidy(String(equals));
  const number = typeof equals === 'boolean' ? Number(equals) : plainNumber(wanted);
  return values.map((value, row) => {
    if (!Number.isNaN(value)) return Number(value === number);
    const cell = tidy(dataset.text[j][row]);
    if ((typeof equals === 'boolean' ? cell.toLowerCase() : cell) === wanted) return 1;
    if (!isMissing(cell) && !isAmbiguous(cell)) return 0;
    throw new FormatError(`${cellName(dataset, row, j)}: ${whyNoNumber(cell, false)}`);
  });
}

function noSuchValue(dataset: Dataset, j: number, equals: string | number | boolean): FormatError {
  const sample = columnValues(dataset.matrix, j).subarray(0, 10_000);
  const cells = Array.from(sample, (value, row) => (Number.isNaN(value) ? dataset.text[j][row] : `${value}`));
  return new FormatError(
    `no cell of ${columnName(dataset, j)} equals ${quoted(String(equals))}; it holds ${quotedList([...new Set(cells)])}`,
  );
}

function columnName({ columns }: Dataset, j: number): string {
  return `column ${columns ? quoted(columns[j]) : j}`;
}

function cellName(dataset: Dataset, row: number, j: number): string {
  const line = dataset.lines ? ` (line ${dataset.lines[row]} of the file)` : '';
  return `row ${row + 1}${line}, ${columnName(dataset, j)}`;
}
