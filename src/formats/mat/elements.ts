// The data elements of a level 5 MAT-file: a tag with type and length, and then so many bytes.
import { VALUE_READERS } from '../npy.js';
import { FormatError } from '../types.js';

export interface Element {
  type: number;
  bytes: Uint8Array;
}

export const [MATRIX, COMPRESSED] = [14, 15];

/** The numeric types, by their NumPy codes. */
const CODES: Record<number, string | undefined> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};

export const damaged = () => new FormatError('the MAT-file is damaged or cut short');

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class Elements {
  private at = 0;

  /** With `isPartial`, the bytes are only the start of the elements, and the last may be cut off. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly little: boolean,
    private readonly isPartial = false,
  ) {}

  get hasMore(): boolean {
    return this.at < this.bytes.length;
  }

  next(): Element {
    const { bytes, at, little } = this;
    if (at + 8 > bytes.length) throw damaged();
    const [first, second] = [0, 4].map((offset) => viewOf(bytes).getUint32(at + offset, little));
    // Up to four bytes share their tag's eight, with the length in the upper half of its first word.
    const [type, length, start] =
      first >>> 16 ? [first & 0xffff, first >>> 16, at + 4] : [first, second, at + 8];
    if (start + length > bytes.length && !this.isPartial) throw damaged();
    this.at = type === COMPRESSED ? start + length : at + 8 * Math.ceil((start - at + length) / 8);
    return { type, bytes: bytes.subarray(start, start + length) };
  }

  /** MATLAB stores numbers in the smallest type that holds them, whatever their class. */
  numbers({ type, bytes } = this.next()): Float64Array {
    const code = CODES[type];
    const read = code && VALUE_READERS[code];
    if (!read) throw damaged();
    const [size, view] = [Number(code[1]), viewOf(bytes)];
    const values = new Float64Array(Math.floor(bytes.length / size));
    for (let k = 0; k < values.length; k++) values[k] = read(view, k * size, this.little);
    return values;
  }
}
