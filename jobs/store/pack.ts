// The stored form of plain data with typed arrays: a small head, and blobs named by their content.
//
// The value is JSON, in which an array is {"$array": type, "at": offset, "bytes": length} into the bytes of
// all its arrays in a row, little-endian. A number that JSON lacks is {"$number": "Infinity"}, and an object
// with a name like these is {"$object": [[name, value], …]}. The JSON is the first part, and the row of arrays
// is cut into a few more. A part is a blob, or if it is small lies in the head.
//
// head = "NP" | version (1 byte) | kind (1 byte) | length of the text (uint32, little-endian) | text | bytes
//   kind 2: the text lists the parts, each as a blob's id or as its length within the bytes
// Format 1 wrote two other kinds:
//   kind 0: the text is the JSON, and the bytes the row of arrays; a large one is {"$array": type, "blob": id}
//   kind 1: all after the kind is the id of a blob that holds a head of kind 0
import { createHash } from 'node:crypto';

export const FORMAT_VERSION = 2;

/** Less than this costs more to keep apart than in its record. */
export const SMALL_BYTES = 4096;

export interface Packed {
  head: Uint8Array;
  blobs: Map<string, Uint8Array>;
}

const MAGIC = 'NP';
const [WHOLE, IN_BLOB, IN_PARTS] = [0, 1, 2];
const KIND_END = 4;
const TEXT_START = 8;
/** Each blob is work for Redis, so smaller arrays are joined to about this share of all, or to a megabyte. */
const PART_SHARE = 1 / 8;
const LARGE_PART_BYTES = 2 ** 20;

const ARRAY_TYPES = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
};
type ArrayType = keyof typeof ARRAY_TYPES;
type ArrayMark = { $array: ArrayType } & ({ blob: string } | { at: number; bytes: number });

export const asBuffer = (view: ArrayBufferView) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** A blob's id is a digest and its size, so that storage can be accounted for from ids alone. */
export function blobId(bytes: Uint8Array): string {
  return `${createHash('sha256').update(bytes).digest('hex').slice(0, 40)}-${bytes.length}`;
}

export const blobSize = (id: string) => Number(id.slice(id.indexOf('-') + 1));

function typeOf(view: ArrayBufferView): ArrayType {
  const type = (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => view instanceof ARRAY_TYPES[name]);
  if (!type) throw new Error(`A ${view.constructor.name} cannot be stored.`);
  return type;
}

const looksMarked = (item: object) => '$array' in item || '$number' in item || '$object' in item;

/** An array of `partBytes` or more is a part by itself, and is not copied. */
function cut(arrays: Uint8Array[], partBytes: number): Uint8Array[] {
  const runs: Uint8Array[][] = [];
  let runBytes = Infinity;
  for (const array of arrays) {
    if (runBytes >= partBytes || array.length >= partBytes) {
      runs.push([]);
      runBytes = 0;
    }
    runs.at(-1)!.push(array);
    runBytes += array.length;
  }
  return runs.map((run) => (run.length === 1 ? run[0] : Buffer.concat(run)));
}

/** Parts of `blobBytes` or more become blobs, which may share memory with `value`. */
export function pack(value: unknown, blobBytes = SMALL_BYTES): Packed {
  const arrays: Uint8Array[] = [];
  let total = 0;
  const json = JSON.stringify(value, (_, item: unknown) => {
    if (typeof item === 'number' && !Number.isFinite(item)) return { $number: String(item) };
    if (typeof item !== 'object' || item === null) return item;
    if (!ArrayBuffer.isView(item)) return looksMarked(item) ? { $object: Object.entries(item) } : item;
    arrays.push(asBuffer(item));
    total += item.byteLength;
    return { $array: typeOf(item), at: total - item.byteLength, bytes: item.byteLength } satisfies ArrayMark;
  });
  const partBytes = Math.max(blobBytes, Math.min(LARGE_PART_BYTES, PART_SHARE * total));
  const blobs = new Map<string, Uint8Array>();
  const small: Uint8Array[] = [];
  const list = [Buffer.from(json), ...cut(arrays, partBytes)].map((part) => {
    if (part.length < blobBytes) return small.push(part) && part.length;
    const id = blobId(part);
    blobs.set(id, part);
    return id;
  });
  const text = Buffer.from(JSON.stringify(list));
  const start = Buffer.alloc(TEXT_START, MAGIC);
  start.set([FORMAT_VERSION, IN_PARTS], MAGIC.length);
  start.writeUInt32LE(text.length, KIND_END);
  return { head: Buffer.concat([start, text, ...small]), blobs };
}

/** The JSON, and then the row of arrays. */
function partsOf(head: Uint8Array, blob: (id: string) => Uint8Array): Uint8Array[] {
  const bytes = asBuffer(head);
  if (bytes.toString('latin1', 0, 2) !== MAGIC || bytes[2] > FORMAT_VERSION)
    throw new Error('This record was stored by a newer release of Nearpoint, or is damaged.');
  if (bytes[3] === IN_BLOB) return partsOf(blob(bytes.toString('latin1', KIND_END)), blob);
  let at = TEXT_START + bytes.readUInt32LE(KIND_END);
  const text = bytes.subarray(TEXT_START, at);
  if (bytes[3] === WHOLE) return [text, bytes.subarray(at)];
  const list = JSON.parse(text.toString()) as (string | number)[];
  return list.map((part) => (typeof part === 'string' ? blob(part) : bytes.subarray(at, (at += part))));
}

/** The arrays of the value take over the memory of the blobs. */
export function unpack<T>({ head, blobs }: Packed): T {
  const blob = (id: string) => {
    const found = blobs.get(id);
    if (!found) throw new Error('Part of this record is missing from the store.');
    return found;
  };
  const [json, ...parts] = partsOf(head, blob);
  // Arrays are met in the order in which they were written.
  let [part, partStart] = [0, 0];
  const bytesOf = (mark: ArrayMark): Uint8Array => {
    if ('blob' in mark) return blob(mark.blob);
    while (mark.at + mark.bytes > partStart + parts[part].length) partStart += parts[part++].length;
    return parts[part].subarray(mark.at - partStart, mark.at - partStart + mark.bytes);
  };
  const taken = new Set<ArrayBufferLike>();
  const memoryOf = (bytes: Uint8Array): ArrayBuffer => {
    // Two equal arrays are one blob, but must not become one array.
    if (bytes.length < bytes.buffer.byteLength || taken.has(bytes.buffer))
      return new Uint8Array(bytes).buffer;
    taken.add(bytes.buffer);
    return bytes.buffer as ArrayBuffer;
  };
  // A walk of the parsed value takes a fraction of the time of JSON.parse's own reviver.
  const revive = (item: unknown): unknown => {
    if (typeof item !== 'object' || item === null) return item;
    if (Array.isArray(item)) return item.map(revive);
    if ('$number' in item) return Number(item.$number);
    if ('$array' in item)
      return new ARRAY_TYPES[(item as ArrayMark).$array](memoryOf(bytesOf(item as ArrayMark)));
    if ('$object' in item) return Object.fromEntries(revive(item.$object) as [string, unknown][]);
    const fields = item as Record<string, unknown>;
    for (const name of Object.keys(fields)) fields[name] = revive(fields[name]);
    return fields;
  };
  return revive(JSON.parse(asBuffer(json).toString())) as T;
}
