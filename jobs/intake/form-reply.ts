// A reply in the binary form: the same JSON, with each typed array in a raw part of its own.
import { randomUUID } from 'node:crypto';
import { asBuffer } from '../store/pack.js';
import { type ArrayPart, RAW_TYPES, type RawType } from './array-parts.js';
import { JSON_PART } from './form.js';

export interface FormReply {
  type: string;
  bytes: Uint8Array;
}

const typeOf = (array: ArrayBufferView) =>
  (Object.keys(RAW_TYPES) as RawType[]).find((type) => array instanceof RAW_TYPES[type]);

export function writeForm(value: unknown): FormReply {
  const arrays: Uint8Array[] = [];
  const json = JSON.stringify(value, (_, item: unknown) => {
    if (!ArrayBuffer.isView(item)) return item;
    const type = typeOf(item);
    if (!type) return Array.from(item as Int16Array);
    return { format: 'part', name: String(arrays.push(asBuffer(item)) - 1), type } satisfies ArrayPart;
  });
  const boundary = randomUUID();
  const part = (disposition: string, type: string, content: Uint8Array) => [
    Buffer.from(
      `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\nContent-Type: ${type}\r\n\r\n`,
    ),
    content,
    Buffer.from('\r\n'),
  ];
  const pieces = [
    ...part(`name="${JSON_PART}"`, 'application/json', Buffer.from(json)),
    // Without a file name, a browser would read the part as text.
    ...arrays.flatMap((bytes, k) => part(`name="${k}"; filename="${k}"`, 'application/octet-stream', bytes)),
    Buffer.from(`--${boundary}--\r\n`),
  ];
  return { type: `multipart/form-data; boundary=${boundary}`, bytes: Buffer.concat(pieces) };
}
