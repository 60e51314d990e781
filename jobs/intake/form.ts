// The binary form of a request: multipart/form-data, with its JSON in one part and each array in another.
import { Busboy } from '@fastify/busboy';
import { messageOf, Refusal } from '../refusal.js';
import { asBuffer } from '../store/pack.js';

export const JSON_PART = 'json';

export type Parts = Map<string, Uint8Array>;

/** A form opens with its boundary, and no JSON text can. */
const OPENING = /^(?:\r\n)?--([ !#-[\]-~]{1,200}?)(?:--)?[ \t]*\r\n/;
const OPENING_BYTES = 256;

const boundaryOf = (body: Uint8Array) =>
  OPENING.exec(asBuffer(body).toString('latin1', 0, OPENING_BYTES))?.[1];

export const isForm = (body: Uint8Array) => boundaryOf(body) !== undefined;

const badForm = (cause: string) => new Refusal('bad-request', `The multipart form cannot be read: ${cause}.`);

function split(body: Uint8Array): Promise<Map<string, Buffer[]>> {
  const headers = { 'content-type': `multipart/form-data; boundary="${boundaryOf(body)}"` };
  return new Promise((resolve, reject) => {
    const piecesByName = new Map<string, Buffer[]>();
    const fail = (error: unknown) => reject(badForm(messageOf(error)));
    const parser = new Busboy({ headers, isPartAFile: () => true });
    parser.on('file', (name, stream) => {
      const pieces: Buffer[] = [];
      if (piecesByName.has(name)) fail(`two parts are named "${name}"`);
      piecesByName.set(name, pieces);
      stream.on('data', (piece: Buffer) => pieces.push(piece)).on('error', fail);
    });
    parser.on('error', fail).on('finish', () => resolve(piecesByName));
    parser.end(asBuffer(body));
  });
}

/** Moves a part back over the end of its own headers, to where a Float64Array can begin. */
function aligned(part: Uint8Array): Uint8Array {
  const shift = part.byteOffset % Float64Array.BYTES_PER_ELEMENT;
  if (shift === 0) return part;
  const room = new Uint8Array(part.buffer, part.byteOffset - shift, shift + part.length);
  return room.copyWithin(0, shift).subarray(0, part.length);
}

/** The parts are aligned views of `body`, which is no longer a form afterwards. */
export async function readForm(body: Uint8Array): Promise<Parts> {
  const parts: Parts = new Map();
  for (const [name, pieces] of await split(body)) {
    const isView = pieces.length === 1 && pieces[0].buffer === body.buffer;
    parts.set(name, isView ? aligned(pieces[0]) : new Uint8Array(Buffer.concat(pieces)));
  }
  if (!parts.has(JSON_PART)) throw badForm(`it needs a part named "${JSON_PART}", which holds the request`);
  return parts;
}
