const isFloats = (value: unknown): value is Float64Array | Float32Array =>
  value instanceof Float64Array || value instanceof Float32Array;

/** A request as JSON text, with arrays of floats as base64: exact, smaller, and far quicker to read. */
export function encodeBody(body: unknown): string {
  return JSON.stringify(encode(body, ''));
}

function encode(value: unknown, pointer: string): unknown {
  if (typeof value === 'number') return checked(value, pointer);
  if (typeof value !== 'object' || value === null) return value;
  if (isFloats(value)) return { format: 'dense', base64: toBase64([value]) };
  if (ArrayBuffer.isView(value)) return Array.from(value as Int32Array);
  if (Array.isArray(value)) return encodeList(value, pointer);
  const { values, ...rest } = value as Record<string, unknown>;
  if (rest.format === 'dense' && isFloats(values)) return { ...rest, base64: toBase64([values]) };
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [key, encode(field, `${pointer}/${key}`)]),
  );
}

function encodeList(list: unknown[], pointer: string): unknown {
  if (list.every(Number.isFinite)) return list;
  if (!list.every(isFloats)) return list.map((item, i) => encode(item, `${pointer}/${i}`));
  const cols = list[0].length;
  const ragged = list.findIndex((row) => row.length !== cols);
  if (ragged >= 0)
    throw new TypeError(`${pointer}/${ragged} has ${list[ragged].length} entries but row 0 has ${cols}`);
  return { format: 'dense', rows: list.length, cols, base64: toBase64(list) };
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
function toBase64(rows: (Float64Array | Float32Array)[]): string {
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
