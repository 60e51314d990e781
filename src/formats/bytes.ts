import { constants } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { FormatError } from './types.js';

export const DEFAULT_MAX_BYTES = 256 * 2 ** 20;

export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, k) => bytes[k] === character.charCodeAt(0));
}

export const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

const PICKLE =
  'a Python pickle, which can run code when it is read: save the data with to_parquet, to_csv or numpy.savez';
const R_DATA = "in R's own format: save the data with write.csv";
const UNREAD_FORMATS = [
  [
    '\xd0\xcf\x11\xe0',
    'an old Excel workbook (.xls), or one with a password: save it as xlsx with no password, or as CSV',
  ],
  ['MATLAB 7.3 MAT-file', "a MAT-file of version 7.3: save it with save('data.mat', '-v7')"],
  ['# Created by Octave', "in Octave's text format: save it with save('-v7', 'data.mat')"],
  ...['\x80\x02', '\x80\x03', '\x80\x04\x95', '\x80\x05\x95'].map((signature) => [signature, PICKLE]),
  ...['RDX2\n', 'RDX3\n', 'X\n\0\0\0'].map((signature) => [signature, R_DATA]),
  ['ARROW1', 'an Arrow or Feather file: save it as Parquet'],
  ['\x89HDF', 'an HDF5 file: export it as Parquet, CSV or .npy'],
  ['7z\xbc\xaf', 'a 7z archive: unpack it, or use zip'],
  ['Rar!\x1a', 'a RAR archive: unpack it, or use zip'],
  ['%PDF-', 'a PDF document: export its table as CSV'],
  ['BZh91AY', 'compressed with bzip2: unpack it, or use gzip'],
  ['\xfd7zXZ', 'compressed with xz: unpack it, or use gzip'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard: unpack it, or use gzip'],
];

/** The file's content, gunzipped if need be and no longer than `maxBytes`. */
export function unpack(bytes: Uint8Array, maxBytes = DEFAULT_MAX_BYTES): Uint8Array {
  if (bytes.length > maxBytes) throw new FormatError(`the file is over the limit of ${maxBytes} bytes`);
  const content = startsWith(bytes, '\x1f\x8b') ? gunzip(bytes, maxBytes) : bytes;
  if (content.length === 0) throw new FormatError('the file is empty');
  const unread = UNREAD_FORMATS.find(([signature]) => startsWith(content, signature));
  if (unread) throw new FormatError(`the file is ${unread[1]}`);
  return content;
}

function gunzip(bytes: Uint8Array, maxBytes: number): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.min(maxBytes, constants.MAX_LENGTH) });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw overUnpackedLimit(maxBytes);
    throw new FormatError(`the gzip data is damaged or cut short: ${message}`);
  }
}

export const overUnpackedLimit = (maxBytes: number) =>
  new FormatError(`decompressed, the file is over the limit of ${maxBytes} bytes`);

/** Refuses a size that a sparse file names but is far too short to need, before memory is taken for it. */
export function checkDeclaredSize(size: number, what: string, fileLength: number, perByte = 128): void {
  const limit = Math.min(2 ** 24, 2 ** 16 + perByte * fileLength);
  if (size > limit) {
    throw new FormatError(
      `the file declares ${size} ${what}, over the limit of ${limit} for a file of its length`,
    );
  }
}
