import { denseTable } from './arrays.js';
import { startsWith } from './bytes.js';
import { type Dataset, FormatError } from './types.js';
import { quoted } from './wording.js';

export type ReadValue = (view: DataView, at: number, little: boolean) => number;

export const VALUE_READERS: Record<string, ReadValue | undefined> = {
  b1: (view, at) => Number(view.getUint8(at) !== 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f2: (view, at, little) => halfPrecision(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
function halfPrecision(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

export function isNpy(bytes: Uint8Array): boolean {
  return startsWith(bytes, '\x93NUMPY');
}

/** Up to two dimensions, row by row. */
export interface NpyArray {
  shape: number[];
  values: Float64Array;
}

/** The values share the memory of `bytes` where they need no conversion. */
export function readNpyArray(bytes: Uint8Array): NpyArray {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { header, dataStart } = readHeader(bytes, view);
  const { read, size, little } = dataType(header);
  const shape = shapeOf(header);
  const [rows = 1, cols = 1] = shape;
  if (rows * cols * size !== bytes.length - dataStart) {
    throw new FormatError(
      `a ${rows}×${cols} array needs ${rows * cols * size} bytes of data, but the .npy file has ${bytes.length - dataStart}`,
    );
  }
  const byColumn = /['"]fortran_order['"]\s*:\s*True/.test(header);
  const offset = bytes.byteOffset + dataStart;
  if (rows * cols === 0) return { shape, values: new Float64Array(0) };
  if (read === VALUE_READERS.f8 && little && !byColumn && offset % size === 0)
    return { shape, values: new Float64Array(bytes.buffer, offset, rows * cols) };
  const [rowStep, columnStep] = byColumn ? [1, rows] : [cols, 1];
  const values = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < cols; j++)
      values[i * cols + j] = read(view, dataStart + size * (i * rowStep + j * columnStep), little);
  return { shape, values };
}

/** An array of one dimension becomes a column. */
export function readNpy(bytes: Uint8Array): Dataset {
  const array = readNpyArray(bytes);
  const [rows = 1, cols = 1] = array.shape;
  const values = array.values.buffer === bytes.buffer ? array.values.slice() : array.values;
  return { format: 'npy', ...denseTable(rows, cols, values) };
}

/** The text of an array of one short ASCII string. */
export function readNpyText(bytes: Uint8Array): string {
  const { dataStart } = readHeader(bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
  return String.fromCharCode(...bytes.subarray(dataStart, dataStart + 64).filter(Boolean));
}

function readHeader(bytes: Uint8Array, view: DataView) {
  if (!isNpy(bytes) || bytes.length < 12) throw new FormatError('the file does not begin like a .npy file');
  const version = bytes[6];
  if (version < 1 || version > 3)
    throw new FormatError(`version ${version} of the .npy format is not supported`);
  const [start, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const dataStart = start + length;
  if (dataStart > bytes.length || length > 0xffff)
    throw new FormatError('the .npy header is damaged or cut short');
  return { header: new TextDecoder().decode(bytes.subarray(start, dataStart)), dataStart };
}

function dataType(header: string) {
  const [, order, code] = /['"]descr['"]\s*:\s*['"]([<>|=]?)([^'"]*)['"]/.exec(header) ?? [];
  const read = /^[a-z]\d$/.test(code) ? VALUE_READERS[code] : undefined;
  if (read) return { read, size: Number(code[1]), little: order !== '>' };
  const found =
    code === undefined ? 'records' : code === 'O' ? 'pickled objects' : `values of type ${quoted(code)}`;
  throw new FormatError(`the .npy file holds ${found}; save real numbers, as with array.astype("float64")`);
}

function shapeOf(header: string): number[] {
  const listed = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header);
  if (!listed) throw new FormatError('the .npy header gives no shape');
  const sizes = (listed[1].match(/\d+/g) ?? []).map(Number);
  if (sizes.length > 2) {
    throw new FormatError(`the array has ${sizes.length} dimensions; reshape it to a matrix or a vector`);
  }
  return sizes;
}
