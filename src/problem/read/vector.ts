import { VECTOR_FORMS } from '../../catalog/array-forms.js';
import type { VectorKind } from '../../catalog/fields.js';
import { datasetVector } from '../../formats/select/index.js';
import type { Vec } from '../../linalg/types.js';
import { vectorBytes } from '../limits.js';
import { entries, shown } from '../report.js';
import { flattened } from './client-forms.js';
import { fromDataset } from './datasets.js';
import { readMatrix } from './matrix.js';
import {
  copyNumbers,
  decodeBase64,
  firstNotFinite,
  isList,
  isOpen,
  type List,
  notFinite,
} from './numbers.js';
import type { JsonObject, ReadContext } from './context.js';

const LARGEST_INDEX = 2 ** 31 - 1;

type FormReader = (reader: ReadContext, json: JsonObject, pointer: string) => Vec | undefined;

const FORMS = new Map<string, FormReader>([
  ['dense', readEncoded],
  ['dataset', readColumn],
]);

/** For a vector with an entry per row, `fillRowVectors` repeats the number once the rows are known. */
const takesOneNumber = ({ broadcasts, per }: VectorKind) => broadcasts || per === 'row';

/** A Float64Array is checked and kept, not copied. A bound that is open as a whole gives undefined. */
export function readVector(
  reader: ReadContext,
  json: unknown,
  pointer: string,
  kind: VectorKind,
): Vec | number | undefined {
  const { open, sign } = kind;
  if (open !== undefined && isOpen(json, open)) return undefined;
  const isNumber = takesOneNumber(kind) && typeof json === 'number';
  if (isNumber && !Number.isFinite(json)) return reader.report.error(pointer, notFinite(json, open));
  const value = isNumber ? json : readNumbers(reader, json, pointer, kind);
  if (value === undefined || !sign) return value;

  const values = typeof value === 'number' ? [value] : value;
  const least = sign === 'positive' ? Number.MIN_VALUE : 0;
  const wrong = values.findIndex((entry) => entry < least);
  if (wrong < 0) return value;
  const rule = sign === 'positive' ? 'greater than 0' : 'at least 0';
  return reader.report.error(
    isNumber ? pointer : `${pointer}/${wrong}`,
    `must be ${rule}, but is ${values[wrong]}`,
  );
}

export function readIndices(reader: ReadContext, json: unknown, pointer: string): Int32Array | undefined {
  const list = isList(json) ? flattened(json) : readNumbers(reader, json, pointer, { kind: 'vector' });
  if (!list) return undefined;
  if (isList(json)) reader.reserve(pointer, vectorBytes(list.length) / 2);
  const indices = list instanceof Int32Array ? list : new Int32Array(list.length);
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (typeof value !== 'number' || (value | 0) !== value || value < 0) {
      const cause = `must be a whole number from 0 to ${LARGEST_INDEX}, but is ${shown(value)}`;
      return reader.report.error(`${pointer}/${i}`, cause);
    }
    indices[i] = value;
  }
  return indices;
}

function readNumbers(reader: ReadContext, json: unknown, pointer: string, kind: VectorKind) {
  const { open } = kind;
  const { report } = reader;
  let list: List | undefined;
  if (isList(json)) {
    list = flattened(json);
    reader.reserve(pointer, vectorBytes(list.length));
  } else if (typeof json === 'number') {
    list = [json];
  } else if (typeof json === 'object' && json !== null) {
    list = reader.choice(json as JsonObject, pointer, 'format', FORMS)?.(reader, json as JsonObject, pointer);
  } else {
    report.error(
      pointer,
      `must be ${takesOneNumber(kind) ? 'a number or ' : ''}a list of numbers, but is ${shown(json)}`,
    );
  }
  if (!list) return undefined;
  const values = list instanceof Float64Array ? list : new Float64Array(list.length);
  const wrong = values === list ? firstNotFinite(values, open) : copyNumbers(list, values, 0, open);
  if (wrong < 0) return values;
  if (typeof json === 'number') return report.error(pointer, notFinite(json, open));
  if (list === json) return report.error(`${pointer}/${wrong}`, notFinite(list[wrong], open));
  return report.error(pointer, `has a wrong entry: number ${wrong} ${notFinite(list[wrong])}`);
}

/** A dense matrix of one row or one column. */
function readThin(reader: ReadContext, json: JsonObject, pointer: string): Vec | undefined {
  const matrix = readMatrix(reader, json, pointer);
  if (!matrix || matrix.rows === 1 || matrix.cols === 1) return matrix?.values;
  return reader.report.error(pointer, `must be a vector, but is a ${matrix.rows}×${matrix.cols} matrix`);
}

function readEncoded(reader: ReadContext, json: JsonObject, pointer: string): Vec | undefined {
  if ('rows' in json && 'cols' in json) return readThin(reader, json, pointer);
  const form = reader.fields(json, pointer, VECTOR_FORMS.dense, ['format']);
  const values = form && decodeBase64(reader, form.base64, `${pointer}/base64`);
  if (!values || (form.length ?? values.length) === values.length) return values;
  return reader.report.error(
    `${pointer}/base64`,
    `holds ${entries(values.length)} but length is ${form.length}`,
  );
}

function readColumn(reader: ReadContext, json: JsonObject, pointer: string): Vec | undefined {
  const form = reader.fields(json, pointer, VECTOR_FORMS.dataset, ['format']);
  const values =
    form &&
    fromDataset(reader, form.id, json, pointer, (dataset, dropped) => datasetVector(dataset, form, dropped));
  if (values) reader.reserve(pointer, vectorBytes(values.length));
  return values;
}
