import { MATRIX_FORMS } from '../../catalog/array-forms.js';
import { canonical, fromTriplets, rowOfEachEntry } from '../../catalog/sparse.js';
import { datasetMatrix } from '../../formats/select/index.js';
import type { MatrixData, SparseData } from '../../linalg/types.js';
import { matrixBytes, overLimit, vectorBytes } from '../limits.js';
import { entries, type Report, shown } from '../report.js';
import { fromDataset } from './datasets.js';
import { copyNumbers, decodeBase64, firstNotFinite, isList, type List, notFinite } from './numbers.js';
import type { JsonObject, ReadContext } from './context.js';

type FormReader = (reader: ReadContext, json: JsonObject, pointer: string) => MatrixData | undefined;
type Size = Pick<MatrixData, 'format' | 'rows' | 'cols'>;

const FORMS = new Map<string, FormReader>([
  ['dense', readDense],
  ['csr', readCompressedRows],
  ['csc', readCompressedColumns],
  ['coo', readCoordinates],
  ['dataset', readColumns],
]);

/** A sparse result is canonical: within a row, columns ascend and none repeats. */
export function readMatrix(reader: ReadContext, json: unknown, pointer: string): MatrixData | undefined {
  // MATLAB writes a matrix of one row without the outer brackets, and a 1×1 matrix with none.
  if (typeof json === 'number') return readRows(reader, [[json]], pointer);
  if (isList(json)) return readRows(reader, isFlat(json) ? [json] : json, pointer);
  if (typeof json !== 'object' || json === null) {
    return reader.report.error(
      pointer,
      `must be a list of rows or an object with a format, but is ${shown(json)}`,
    );
  }
  return reader.choice(json as JsonObject, pointer, 'format', FORMS)?.(reader, json as JsonObject, pointer);
}

const isFlat = (list: List) =>
  typeof list[0] === 'number' && Array.prototype.every.call(list, (entry) => !isList(entry));

/** `counted` is how many of the stored entries were already reserved, as a vector. */
function reserveMatrix(
  reader: ReadContext,
  pointer: string,
  { format, rows, cols }: Size,
  stored: number,
  counted = 0,
) {
  if (cols > reader.limits.maxDimension) {
    reader.report.abort(pointer, `has ${cols} columns, ${overLimit(reader.limits, 'maxDimension')}`);
  }
  reader.reserve(pointer, matrixBytes(format, rows, stored) - vectorBytes(counted), stored);
}

/** With no columns either, it takes as many as its entry has variables. */
export function noRows(cols: number): SparseData {
  const [indptr, indices] = [new Int32Array(1), new Int32Array(0)];
  return { format: 'csr', rows: 0, cols, indptr, indices, values: new Float64Array(0) };
}

function readRows(reader: ReadContext, list: List, pointer: string): MatrixData | undefined {
  const { report } = reader;
  const rows = list.length;
  if (rows === 0) return noRows(0);
  const cols = isList(list[0]) ? list[0].length : 0;
  for (let i = 0; i < rows; i++) {
    const row = list[i];
    if (!isList(row))
      return report.error(`${pointer}/${i}`, `must be a row, a list of numbers, but is ${shown(row)}`);
    if (row.length !== cols)
      return report.error(`${pointer}/${i}`, `has ${entries(row.length)} but row 0 has ${cols}`);
  }
  if (cols === 0) return report.error(pointer, 'must have at least one column');
  const size = { format: 'dense', rows, cols } as const;
  reserveMatrix(reader, pointer, size, rows * cols);
  const values = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    const row = list[i] as List;
    const wrong = copyNumbers(row, values, i * cols);
    if (wrong >= 0) return report.error(`${pointer}/${i}/${wrong}`, notFinite(row[wrong]));
  }
  return { ...size, values };
}

function readDense(reader: ReadContext, json: JsonObject, pointer: string): MatrixData | undefined {
  const { report } = reader;
  const form = reader.fields(json, pointer, MATRIX_FORMS.dense, ['format']);
  if (!form) return undefined;
  const { rows, cols, base64 } = form;
  if ((base64 === undefined) === (form.values === undefined)) {
    return report.error(pointer, 'needs either base64 or values');
  }
  const source = `${pointer}/${base64 === undefined ? 'values' : 'base64'}`;
  const values = base64 === undefined ? form.values : decodeBase64(reader, base64, source);
  if (!values) return undefined;
  const size = { format: 'dense', rows, cols } as const;
  reserveMatrix(reader, pointer, size, rows * cols, values.length);
  if (values.length !== rows * cols) {
    return report.error(source, `holds ${entries(values.length)} but ${rows}×${cols} needs ${rows * cols}`);
  }
  if (rows === 0) return noRows(cols);
  const wrong = base64 === undefined ? -1 : firstNotFinite(values);
  if (wrong < 0) return { ...size, values };
  const place = `row ${Math.floor(wrong / cols)}, column ${wrong % cols}`;
  return report.error(source, `has a wrong entry: ${place} ${notFinite(values[wrong])}`);
}

function readCompressedRows(reader: ReadContext, json: JsonObject, pointer: string): MatrixData | undefined {
  const { report } = reader;
  const form = reader.fields(json, pointer, MATRIX_FORMS.csr, ['format']);
  if (!form) return undefined;
  const matrix: SparseData = { format: 'csr', ...form };
  const { rows, cols, indptr, indices, values } = matrix;
  reserveMatrix(reader, pointer, matrix, values.length, values.length);
  const fault = startsFault(indptr, rows, 'rows', values.length);
  if (fault) return report.error(`${pointer}/indptr${fault.path}`, fault.message);
  if (!fits(report, `${pointer}/indices`, indices, values.length, cols, 'cols')) return undefined;
  return withFiniteSums(report, pointer, canonical(matrix), values.length);
}

function readCompressedColumns(
  reader: ReadContext,
  json: JsonObject,
  pointer: string,
): MatrixData | undefined {
  const { report } = reader;
  const form = reader.fields(json, pointer, MATRIX_FORMS.csc, ['format']);
  if (!form) return undefined;
  const { rows, cols, indptr, indices, values } = form;
  reserveMatrix(reader, pointer, { format: 'csr', rows, cols }, values.length, values.length);
  const fault = startsFault(indptr, cols, 'cols', values.length);
  if (fault) return report.error(`${pointer}/indptr${fault.path}`, fault.message);
  if (!fits(report, `${pointer}/indices`, indices, values.length, rows, 'rows')) return undefined;
  const col = rowOfEachEntry({ ...form, format: 'csr', rows: cols, cols: rows });
  return withFiniteSums(
    report,
    pointer,
    fromTriplets(rows, cols, { row: indices, col, values }),
    values.length,
  );
}

/** What is wrong with the starts of `size` rows or columns that hold `count` entries. */
function startsFault(indptr: Int32Array, size: number, name: string, count: number) {
  if (indptr.length !== size + 1) {
    return { path: '', message: `has ${entries(indptr.length)} but needs ${name} + 1 = ${size + 1}` };
  }
  if (indptr[0] !== 0) return { path: '/0', message: `must be 0, but is ${indptr[0]}` };
  for (let i = 1; i <= size; i++) {
    if (indptr[i] < indptr[i - 1])
      return { path: `/${i}`, message: `is ${indptr[i]}, less than the entry before it` };
  }
  if (indptr[size] === count) return undefined;
  return { path: `/${size}`, message: `is ${indptr[size]} but values has ${entries(count)}` };
}

function readCoordinates(reader: ReadContext, json: JsonObject, pointer: string): MatrixData | undefined {
  const { report } = reader;
  const form = reader.fields(json, pointer, MATRIX_FORMS.coo, ['format']);
  if (!form) return undefined;
  const { rows, cols, row, col, values } = form;
  reserveMatrix(reader, pointer, { format: 'csr', rows, cols }, values.length, values.length);
  const rowsFit = fits(report, `${pointer}/row`, row, values.length, rows, 'rows');
  if (!fits(report, `${pointer}/col`, col, values.length, cols, 'cols') || !rowsFit) return undefined;
  return withFiniteSums(report, pointer, fromTriplets(rows, cols, form), values.length);
}

/** There are `count` positions, each below `size`. */
function fits(
  report: Report,
  pointer: string,
  positions: Int32Array,
  count: number,
  size: number,
  name: string,
) {
  if (positions.length !== count)
    return report.error(pointer, `has ${entries(positions.length)} but values has ${count}`);
  for (let k = 0; k < count; k++) {
    if (positions[k] < size) continue;
    return report.error(
      `${pointer}/${k}`,
      `is ${positions[k]} but ${name} is ${size}, and counting starts at 0`,
    );
  }
  return true;
}

function withFiniteSums(report: Report, pointer: string, matrix: SparseData, given: number) {
  if (matrix.values.length === given || firstNotFinite(matrix.values) < 0) return matrix;
  return report.error(`${pointer}/values`, 'has repeated entries whose sum overflows');
}

function readColumns(reader: ReadContext, json: JsonObject, pointer: string): MatrixData | undefined {
  const form = reader.fields(json, pointer, MATRIX_FORMS.dataset, ['format']);
  const selected =
    form &&
    fromDataset(reader, form.id, json, pointer, (dataset, dropped) => datasetMatrix(dataset, form, dropped));
  if (!selected) return undefined;
  reserveMatrix(reader, pointer, selected.matrix, selected.matrix.values.length);
  const matrix = selected.matrix.format === 'csr' ? canonical(selected.matrix) : selected.matrix;
  for (const warning of selected.warnings) reader.report.warning(`${pointer} ${warning}`);
  if (selected.names) reader.columnNames.set(matrix, selected.names);
  return matrix;
}
