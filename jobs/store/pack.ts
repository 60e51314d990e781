// The stored form of plain data with typed arrays: a small head, and blobs named by their content.
//
// head = "NP" | version (1 byte) | kind (1 byte) | ...
//   kind 0: length of the JSON (uint32, little-endian) | JSON | bytes of the small arrays
//   kind 1: the id of a blob that holds a head of kind 0
//
// In the JSON an array is {"$array": type, "at": offset, "bytes": length} or {"$array": type, "blob": id},
// and a number that JSON lacks is {"$number": "Infinity"}. Arrays are little-endian.
import { createHash } from 'node:crypto';

export const FORMAT_VERSION = 1;

export interface Packed {
  head: Uint8Array;
  blobs: Map<string, Uint8Array>;
}

const MAGIC = 'NP';
const INLINE = 0;
const IN_BLOB = 1;
const KIND_END = 4;
const JSON_START = 8;
const DEFAULT_BLOB_BYTES = 32 * 1024;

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
function blobId(bytes: Uint8Array): string {
  return `${createHash('sha256').update(bytes).digest('hex').slice(0, 40)}-${bytes.length}`;
}

export const blobSize = (id: string) => Number(id.slice(id.indexOf('-') + 1));

function typeOf(view: ArrayBufferView): ArrayType {
  const type = (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => view instanceof ARRAY_TYPES[name]);
  if (!type) throw new Error(`A ${view.constructor.name} cannot be stored.`);
  return type;
}

function frame(kind: number, parts: Uint8Array[]): Buffer {
  return Buffer.concat([Buffer.from(MAGIC), Buffer.of(FORMAT_VERSION, kind), ...parts]);
}

/** Arrays of `blobBytes` or more become blobs, which share memory with `value`. */
export function pack(value: unknown, blobBytes = DEFAULT_BLOB_BYTES): Packed {
  const blobs = new Map<string, Uint8Array>();
  const small: Uint8Array[] = [];
  let smallBytes = 0;
  const addBlob = (bytes: Uint8Array) => {
    const id = blobId(bytes);
    blobs.set(id, bytes);
    return id;
  };
  const mark = (view: ArrayBufferView): ArrayMark => {
    const bytes = asBuffer(view);
    if (bytes.length >= blobBytes) return { $array: typeOf(view), blob: addBlob(bytes) };
    small.push(bytes);
    smallBytes += bytes.length;
    return { $array: typeOf(view), at: smallBytes - bytes.length, bytes: bytes.length };
  };
  const json = Buffer.from(
    JSON.stringify(value, (_, item: unknown) => {
      if (typeof item === 'number' && !Number.isFinite(item)) return { $number: String(item) };
      return ArrayBuffer.isView(item) ? mark(item) : item;
    }),
  );
  const length = Buffer.alloc(JSON_START - KIND_END);
  length.writeUInt32LE(json.length);
  const head = frame(INLINE, [length, json, ...small]);
  return { head: head.length < 2 * blobBytes ? head : frame(IN_BLOB, [Buffer.from(addBlob(head))]), blobs };
}

/** The arrays of the value take over the memory of the blobs. */
export function unpack<T>({ head, blobs }: Packed): T {
  const bytes = asBuffer(head);
  if (bytes.toString('latin1', 0, 2) !== MAGIC || bytes[2] > FORMAT_VERSION)
    throw new Error('This record was stored by a newer release of Nearpoint, or is damaged.');
  const blob = (id: string) => {
    const found = blobs.get(id);
    if (!found) throw new Error('Part of this record is missing from Redis.');
    return found;
  };
  if (bytes[3] === IN_BLOB) return unpack({ head: blob(bytes.toString('latin1', KIND_END)), blobs });

  const jsonEnd = JSON_START + bytes.readUInt32LE(KIND_END);
  const used = new Set<string>();
  const memoryOf = (mark: ArrayMark): ArrayBuffer => {
    if (!('blob' in mark)) return copy(bytes.subarray(jsonEnd + mark.at, jsonEnd + mark.at + mark.bytes));
    const whole = blob(mark.blob);
    // Two equal arrays are one blob, but must not become one array.
    const isFree = whole.byteLength === whole.buffer.byteLength && !used.has(mark.blob);
    used.add(mark.blob);
    return isFree ? (whole.buffer as ArrayBuffer) : copy(whole);
  };
  // A walk of the parsed value takes a fraction of the time of JSON.parse's own reviver.
  const revive = (item: unknown): unknown => {
    if (typeof item !== 'object' || item === null) return item;
    if ('$number' in item) return Number(item.$number);
    if ('$array' in item) return new ARRAY_TYPES[(item as ArrayMark).$array](memoryOf(item as ArrayMark));
    const fields = item as Record<string, unknown>;
    for (const name of Object.keys(fields)) fields[name] = revive(fields[name]);
    return fields;
  };
  return revive(JSON.parse(bytes.toString('utf8', JSON_START, jsonEnd))) as T;
}

const copy = (bytes: Uint8Array) => new Uint8Array(bytes).buffer;
