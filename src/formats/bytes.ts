import { constants } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { FormatError } from './types.js';

export const DEFAULT_MAX_BYTES = 256 * 2 ** 20;

export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, k) => bytes[k] === character.charCodeAt(0));
}

const SAVE_AS_CSV = 'save the sheet as CSV and use that file';
const UNREAD_FORMATS = [
  [
    'PK\x03\x04',
    `a spreadsheet workbook (.xlsx, .ods) or a zip archive (.zip, .npz): ${SAVE_AS_CSV}, or unpack it`,
  ],
  ['\xd0\xcf\x11\xe0', `an Excel workbook (.xls): ${SAVE_AS_CSV}`],
  ['PAR1\x15', 'a Parquet file: export it as CSV or .npy'],
  ['\x89HDF', 'an HDF5 file: export it as CSV or .npy'],
  ['MATLAB 5.0 MAT-file', 'a MATLAB file: export it as CSV or Matrix Market'],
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
    throw new FormatError(
      code === 'ERR_BUFFER_TOO_LARGE'
        ? `decompressed, the file is over the limit of ${maxBytes} bytes`
        : `the gzip data is damaged or cut short: ${message}`,
    );
  }
}

/** Refuses a size that a sparse file names but is far too short to need, before memory is taken for it. */
export function checkDeclaredSize(size: number, what: string, fileLength: number): void {
  const limit = Math.min(2 ** 24, 2 ** 16 + 128 * fileLength);
  if (size > limit) {
    throw new FormatError(
      `the file declares ${size} ${what}, over the limit of ${limit} for a file of its length`,
    );
  }
}
