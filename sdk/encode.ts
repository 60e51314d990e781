// Requests as JSON, or as a multipart form with the JSON in one part and each large array in another.
import type { NumberArray } from './types.js';

type Floats = Float64Array | Float32Array;

/** Up to here base64 costs less than a part. */
const LONGEST_INLINE = 1024;
const SPARSE_FORMATS: unknown[] = ['csr', 'csc', 'coo'];

const isFloats = (value: unknown): value is Floats =>
  value instanceof Float64Array || value instanceof Float32Array;

class Encoder {
  readonly parts: Blob[] = [];
  /** An array that a request holds many times, as a batch may, is sent once. */
  private readonly names = new Map<object, string>();

  constructor(private readonly longestInline: number) {}

  encode(value: unknown, pointer: string): unknown {
    if (typeof value === 'number') return checked(value, pointer);
    if (typeof value !== 'object' || value === null) return value;
    if (isFloats(value)) return this.part(value, [value]) ?? { format: 'dense', base64: toBase64([value]) };
    if (ArrayBuffer.isView(value)) return Array.from(value as Int32Array);
    if (Array.isArray(value)) return this.list(value, pointer);
    const { values, ...rest } = value as Record<string, unknown>;
    if (rest.format === 'dense' && isFloats(values)) {
      const shape = rest.rows === undefined ? undefined : [rest.rows, rest.cols];
      return this.part(values, [values], shape) ?? { ...rest, base64: toBase64([values]) };
    }
    const isSparse = SPARSE_FORMATS.includes(rest.format);
    const encodeField = (field: unknown, key: string) =>
      (isSparse && ArrayBuffer.isView(field) && this.part(field, [field as NumberArray])) ||
      this.encode(field, `${pointer}/${key}`);
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, encodeField(field, key)]));
  }

  private list(list: unknown[], pointer: string): unknown {
    if (list.every(Number.isFinite)) return list;
    if (!list.every(isFloats)) return list.map((item, i) => this.encode(item, `${pointer}/${i}`));
    const [rows, cols] = [list.length, list[0].length];
    const ragged = list.findIndex((row) => row.length !== cols);
    if (ragged >= 0)
      throw new TypeError(`${pointer}/${ragged} has ${list[ragged].length} entries but row 0 has ${cols}`);
    return this.part(list, list, [rows, cols]) ?? { format: 'dense', rows, cols, base64: toBase64(list) };
  }

  /** A reference to the rows of `source`, end to end, or null if they are too few for a part. */
  private part(source: object, rows: NumberArray[], shape?: unknown[]) {
    if (rows.length * rows[0].length <= this.longestInline) return null;
    const isInt32 = source instanceof Int32Array;
    if (!this.names.has(source)) {
      const pieces = rows.map((row) =>
        isInt32 || row instanceof Float64Array ? row : new Float64Array(row),
      );
      this.names.set(source, String(this.parts.push(new Blob(pieces.map(unshared))) - 1));
    }
    return { format: 'part', name: this.names.get(source), type: isInt32 ? 'int32' : 'float64', shape };
  }
}

/** A Blob refuses shared memory. */
const unshared = (array: NumberArray) =>
  (array.buffer instanceof ArrayBuffer ? array : array.slice()) as Float64Array<ArrayBuffer>;

/** JSON text, with arrays of floats as base64. */
export function encodeBody(body: unknown): string {
  return JSON.stringify(new Encoder(Infinity).encode(body, ''));
}

/** A form if the request has a large typed array, else JSON text. */
export function encodeBinary(body: unknown): FormData | string {
  const encoder = new Encoder(LONGEST_INLINE);
  const json = JSON.stringify(encoder.encode(body, ''));
  if (encoder.parts.length === 0) return json;
  const form = new FormData();
  form.append('json', json);
  encoder.parts.forEach((part, k) => form.append(String(k), part));
  return form;
}

/** JSON writes NaN and both infinities as null, which the server would take for "no bound". */
function checked(value: number, pointer: string): number {
  if (Number.isFinite(value)) return value;
  const isOpenBound =
    value === (/\/lower(\/\d+)?$/.test(pointer) ? -Infinity : /\/upper(\/\d+)?$/.test(pointer) && Infinity);
  if (isOpenBound) return value;
  throw new TypeError(`${pointer} is ${value}`);
}

/** The rows, end to end, as little-endian float64. */
function toBase64(rows: Floats[]): string {
  const view = new DataView(new ArrayBuffer(8 * rows.length * rows[0].length));
  let at = 0;
  for (const row of rows) for (let j = 0; j < row.length; j++, at += 8) view.setFloat64(at, row[j], true);
  if (typeof Buffer === 'function') return Buffer.from(view.buffer).toString('base64');
  const bytes = new Uint8Array(view.buffer);
  let binary = '';
  for (let from = 0; from < bytes.length; from += 8192)
    binary += String.fromCharCode(...bytes.subarray(from, from + 8192));
  return btoa(binary);
}
