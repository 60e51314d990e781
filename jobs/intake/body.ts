// A request's bytes as JSON. Their shape is checked first: a parse that exhausts memory cannot be caught.
import { isAscii } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { invalidProblem, messageOf, Refusal } from '../refusal.js';
import { asBuffer } from '../store/pack.js';
import { withArrays } from './array-parts.js';
import { isForm, JSON_PART, readForm } from './form.js';
import { parseJsonText } from './json-text.js';

export interface BodyLimits {
  /** Before and after decompression. */
  maxBodyBytes: number;
  maxNesting: number;
  heapMb: number;
}

/** What the parser needs for a number, and for a list, an object or a string, with room to work in. */
const HEAP_PER_VALUE = 32;
const HEAP_PER_OBJECT = 160;
/** V8 aborts on a list not much longer. */
const MOST_VALUES = 120e6;

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

export const isGzip = (bytes: Uint8Array) => bytes[0] === 0x1f && bytes[1] === 0x8b;

export const bodyTooLarge = (maxBodyBytes: number, what = 'The body is') =>
  new Refusal('too-large', `${what} larger than ${maxBodyBytes / 2 ** 20} MB (NEARPOINT_MAX_BODY_MB).`);

function gunzip(bytes: Uint8Array, { maxBodyBytes }: BodyLimits): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBodyBytes, chunkSize: 2 ** 20 });
  } catch (error) {
    if (error instanceof RangeError) throw bodyTooLarge(maxBodyBytes, 'Decompressed, the body is');
    throw new Refusal('bad-request', `The body is not valid gzip: ${messageOf(error)}.`);
  }
}

/** The position of the quote that closes a string. A search skips base64 far faster than a loop. */
function endOfString(bytes: Buffer, opening: number): number {
  for (let at = opening; (at = bytes.indexOf(QUOTE, at + 1)) >= 0;) {
    let backslashes = 0;
    while (bytes[at - 1 - backslashes] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return bytes.length;
}

function measure(bytes: Buffer) {
  let [depth, deepest, values, objects] = [0, 0, 1, 0];
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === COMMA) values++;
    else if (byte === QUOTE) {
      objects++;
      i = endOfString(bytes, i);
    } else if (byte < OPEN_LIST) continue;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      objects++;
      deepest = Math.max(deepest, ++depth);
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
  }
  return { deepest, values, objects, isBalanced: depth === 0 };
}

function checkShape(bytes: Buffer, { maxNesting, heapMb }: BodyLimits): void {
  const { deepest, values, objects, isBalanced } = measure(bytes);
  if (deepest > maxNesting) {
    if (!isBalanced) throw new Refusal('bad-request', 'The body is not JSON: its brackets do not match.');
    const message = `is nested ${deepest} deep; the limit is ${maxNesting} (NEARPOINT_MAX_NESTING)`;
    throw invalidProblem([{ pointer: '', message }]);
  }
  const heapBytes = bytes.length + values * HEAP_PER_VALUE + objects * HEAP_PER_OBJECT;
  if (values > MOST_VALUES || heapBytes > heapMb * 2 ** 20)
    throw new Refusal(
      'too-large',
      `The body has too many JSON values to read in ${heapMb} MB (NEARPOINT_THREAD_HEAP_MB). ` +
        'Send matrices as binary parts, as base64 or as datasets.',
    );
}

/** Windows PowerShell writes files as UTF-16, and other programs put a mark before UTF-8. */
function toUtf8(bytes: Uint8Array): Buffer {
  const buffer = asBuffer(bytes);
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return Buffer.from(buffer.toString('utf16le', 2));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? buffer.subarray(3) : buffer;
}

/** JSON, or a form of JSON and arrays. */
export async function readRequest(body: Uint8Array, limits: BodyLimits): Promise<unknown> {
  const bytes = isGzip(body) ? gunzip(body, limits) : body;
  if (!isForm(bytes)) return readJson(bytes, limits);
  const parts = await readForm(bytes);
  return withArrays(readJson(parts.get(JSON_PART)!, limits), parts);
}

function readJson(text: Uint8Array, limits: BodyLimits): unknown {
  const bytes = toUtf8(text);
  if (bytes.length === 0) throw new Refusal('bad-request', 'The body is empty; it must be JSON.');
  checkShape(bytes, limits);
  try {
    return parseJsonText(bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8'));
  } catch (error) {
    throw new Refusal('bad-request', `The body is not JSON: ${messageOf(error)}.`);
  }
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
