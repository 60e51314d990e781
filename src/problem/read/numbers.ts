// Plain loops over bulk numbers. Each reports the first entry that is wrong.
import type { Vec } from '../../linalg/types.js';
import { vectorBytes } from '../limits.js';
import { shown } from '../report.js';
import type { ReadContext } from './context.js';

export type List = ArrayLike<unknown>;

export function isList(json: unknown): json is List {
  return Array.isArray(json) || (ArrayBuffer.isView(json) && !(json instanceof DataView));
}

/**
 * Copies finite numbers to `out`, from `offset`. Returns the position of the first entry that is not one,
 * or −1. With `open`, that infinity is allowed too, and null stands for it.
 */
export function copyNumbers(list: List, out: Vec, offset: number, open?: number): number {
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (typeof value === 'number' && value - value === 0) out[offset + i] = value;
    else if (open !== undefined && isOpen(value, open)) out[offset + i] = open;
    else return i;
  }
  return -1;
}

/** R's jsonlite writes an infinity as the string "Inf" or "-Inf". */
export const isOpen = (value: unknown, open: number) =>
  value === null ||
  value === open ||
  (typeof value === 'string' && value.replace(/Inf$/, 'Infinity') === `${open}`);

/** The position of the first entry that is neither finite nor `open`, or −1. */
export function firstNotFinite(values: Vec, open = NaN): number {
  for (let i = 0; i < values.length; i++) if (values[i] - values[i] !== 0 && values[i] !== open) return i;
  return -1;
}

export function notFinite(value: unknown, open?: number): string {
  return `must be a finite number${open === undefined ? '' : ' or null'}, but is ${shown(value)}`;
}

/** Little-endian float64 numbers, unchecked. */
export function decodeBase64(reader: ReadContext, encoded: string, pointer: string): Vec | undefined {
  const text = encoded.includes('\n') ? encoded.replace(/\r?\n/g, '') : encoded;
  const bytes = Buffer.byteLength(text, 'base64');
  reader.reserve(pointer, vectorBytes(Math.ceil(bytes / 8)));
  const buffer = new ArrayBuffer(bytes);
  // The decoder skips what is not base64, which shows as bytes that it leaves unwritten.
  if (Buffer.byteLength(text) !== text.length || Buffer.from(buffer).write(text, 'base64') !== bytes) {
    return reader.report.error(pointer, 'is not valid base64');
  }
  if (bytes % 8 === 0) return new Float64Array(buffer);
  return reader.report.error(pointer, `holds ${bytes} bytes, but float64 numbers take 8 each`);
}
