// Files that state a whole problem.
import { unpack } from '../bytes.js';
import { decodeText } from '../text.js';
import { FormatError } from '../types.js';
import { isCbf, parseCbf } from './conic/cbf.js';
import { convertConic } from './conic/program-json.js';
import { isSdpa, parseSdpa } from './conic/sdpa.js';
import { isLp, parseLp } from './lp/parse.js';
import { convertModel } from './model-json.js';
import { isMps, parseMps } from './mps/parse.js';
import type { Conversion } from './request.js';

export type { Conversion };

export const PROGRAM_FORMATS = 'MPS, QPS, CPLEX LP, CBF or sparse SDPA';

const READERS = [
  { fits: isCbf, read: (text: string) => convertConic(parseCbf(text)) },
  { fits: isLp, read: (text: string) => convertModel(parseLp(text)) },
  { fits: isMps, read: (text: string) => convertModel(parseMps(text)) },
  { fits: isSdpa, read: (text: string) => convertConic(parseSdpa(text)) },
];

/** Undefined if the text is in none of the formats. Throws `FormatError`. */
export function convertText(text: string): Conversion | undefined {
  return READERS.find(({ fits }) => fits(text))?.read(text);
}

/** Converts a file, plain or gzipped, and tells its format by its content. Throws `FormatError`. */
export function convertFile(bytes: Uint8Array, { maxBytes }: { maxBytes?: number } = {}): Conversion {
  const conversion = convertText(decodeText(unpack(bytes, maxBytes)).text);
  if (conversion) return conversion;
  throw new FormatError(
    `the file is not in ${PROGRAM_FORMATS} format: it has no ROWS section, and does not begin with ` +
      'Minimize, Maximize, VER, or the counts of variables and blocks',
  );
}
