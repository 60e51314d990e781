import { constants, isUtf8 } from 'node:buffer';
import { startsWith } from './bytes.js';
import { FormatError } from './types.js';
import { quoted } from './wording.js';

/** Longer files are not edited by hand, and are decoded in one piece. */
const MIXED_LIMIT = 2 ** 22;

export interface DecodedText {
  /** With no byte-order mark, and every line end as \n. */
  text: string;
  warnings: string[];
}

/** Decodes by the byte-order mark, else by `encoding`, else as UTF-16, UTF-8 or Windows-1252, whichever fits. */
export function decodeText(bytes: Uint8Array, encoding?: string): DecodedText {
  if (bytes.length > constants.MAX_STRING_LENGTH) {
    throw new FormatError(`a text file can be at most ${constants.MAX_STRING_LENGTH} bytes long`);
  }
  const known = markedEncoding(bytes) ?? encoding ?? unmarkedEncoding(bytes);
  let text = known ? decode(bytes, known) : decodeMixed(bytes);
  if (text.includes('\r')) text = text.replace(/\r{0,2}\n|\r/g, '\n');
  if (text.includes('\ufeff')) text = text.replaceAll('\ufeff', '');
  text = withoutPadding(text);
  if (text.includes('\0')) text = withoutZeros(text);
  if (text.trim() === '') throw new FormatError('the file is empty');
  const guess =
    'The file is not UTF-8 and was read as Windows-1252. If names look wrong, set the option encoding.';
  return { text, warnings: known ? [] : [guess] };
}

export function isKnownEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, '\xff\xfe\0\0') || startsWith(bytes, '\0\0\xfe\xff')) {
    throw new FormatError('the file is in UTF-32; save it as UTF-8');
  }
  if (startsWith(bytes, '\xff\xfe')) return 'utf-16le';
  if (startsWith(bytes, '\xfe\xff')) return 'utf-16be';
  return startsWith(bytes, '\xef\xbb\xbf') ? 'utf-8' : undefined;
}

function unmarkedEncoding(bytes: Uint8Array): string | undefined {
  const head = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  head.forEach((byte, k) => (zeros[k % 2] += Number(byte === 0)));
  // Digits and delimiters in UTF-16 have a zero byte, always on the same side.
  if (zeros[1] > head.length / 8 + 4 * zeros[0]) return 'utf-16le';
  if (zeros[0] > head.length / 8 + 4 * zeros[1]) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

function decode(bytes: Uint8Array, encoding: string): string {
  if (!isKnownEncoding(encoding)) throw new FormatError(`${quoted(encoding)} is not a known encoding`);
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
    // Streamed, because Node's one-call path reads Windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new FormatError(`the file is not valid ${decoder.encoding} text`);
  }
}

/** Windows-1252, but for the runs of bytes that are UTF-8, as in a file edited on two systems. */
function decodeMixed(bytes: Uint8Array): string {
  const decoded = new Map<string, string>();
  const latin = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  const utf8Start = /[\xc2-\xef][\x80-\xbf]/;
  if (!utf8Start.test(latin) || bytes.length > MIXED_LIMIT) return decode(bytes, 'windows-1252');
  return latin.replace(/[\x80-\xff]+/g, (run) => {
    if (!decoded.has(run)) {
      const runBytes = Buffer.from(run, 'latin1');
      decoded.set(run, isUtf8(runBytes) ? runBytes.toString() : decode(runBytes, 'windows-1252'));
    }
    return decoded.get(run) as string;
  });
}

/** Fixed-width exports leave zeros after a text. Other control codes beside them mean a binary file. */
function withoutZeros(text: string): string {
  const head = [...text.slice(0, 4096)];
  const controls = head.filter((character) => character > '\0' && character < '\t').length;
  if (controls > 0 || text[0] === '\0')
    throw new FormatError('the file is binary, in a format that is not supported');
  return text.replaceAll('\0', ' ');
}

/** DOS tools end a file with Ctrl-Z, and some others pad it with zeros. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\x1a' || text[end - 1] === '\0') end--;
  return text.slice(0, end);
}

export interface Line {
  content: string;
  /** From 1. */
  number: number;
}

/** The lines that are not blank. */
export function* linesOf(text: string, firstNumber = 1): Generator<Line, void> {
  for (let start = 0, number = firstNumber; start < text.length; number++) {
    let end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    const content = text.slice(start, end);
    if (content.trim() !== '') yield { content, number };
    start = end + 1;
  }
}

export function wordsOf(content: string): string[] {
  return content.trim().split(/\s+/);
}

export function lineError(line: number, cause: string): FormatError {
  return new FormatError(`line ${line}: ${cause}`);
}
