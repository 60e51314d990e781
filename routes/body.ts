// Bodies are read as bytes, whatever their content type, and parsed elsewhere.
import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { bodyTooLarge } from '../jobs/intake/body.js';
import { messageOf, Refusal } from '../jobs/refusal.js';
import type { Fingerprint } from './fingerprint.js';

export interface Upload {
  file: Uint8Array;
  filename?: string;
  /** A form's other fields. */
  fields: Record<string, unknown>;
}

/** All the bodies in memory may take this many times the largest allowed. */
const BODIES_AT_ONCE = 4;
const SMALL_BODY_BYTES = 4 * 2 ** 20;
/** Node would read megabytes in one turn of the event loop, and every other request needs several turns. */
const BYTES_PER_TURN = 128 * 1024;

/** Keeps Fastify from parsing, or refusing, any type but a form. */
export function ignoreContentType({ headers }: FastifyRequest): void {
  const type = headers['content-type'];
  if (type !== undefined && !/^multipart\/form-data\s*;.*boundary=/i.test(type))
    headers['content-type'] = 'application/octet-stream';
}

export class BodyReader {
  private bytesHeld = 0;
  private readonly heldByTenant = new Map<string, number>();

  constructor(private readonly maxBodyBytes: number) {}

  /** `hash` is fed the bytes as they arrive. */
  read(request: FastifyRequest, reply: FastifyReply, hash?: Fingerprint): Promise<Uint8Array> {
    const length = this.checkHeaders(request);
    return this.collect(request.raw, reply, length, hash);
  }

  /** The body itself, or the one file of a multipart form. */
  async readUpload(request: FastifyRequest, reply: FastifyReply): Promise<Upload> {
    if (!request.isMultipart()) return { file: await this.read(request, reply), fields: {} };
    const length = this.checkHeaders(request);
    const fields: Upload['fields'] = {};
    let upload: Upload | undefined;
    try {
      for await (const part of request.parts({
        limits: { fileSize: Infinity, parts: 20, fieldSize: 1000 },
      })) {
        if (part.type === 'field') fields[part.fieldname] = part.value;
        else if (upload) throw new Refusal('bad-request', 'The form has several files. Send one at a time.');
        else upload = { file: await this.collect(part.file, reply, length), filename: part.filename, fields };
      }
    } catch (error) {
      request.raw.unpipe().resume();
      if (error instanceof Refusal) throw error;
      throw new Refusal('bad-request', `The multipart form cannot be read: ${messageOf(error)}.`);
    }
    if (!upload) throw new Refusal('bad-request', 'The form has no file.');
    return upload;
  }

  /** Returns the declared length, if any. */
  private checkHeaders({ headers }: FastifyRequest): number | null {
    if (!/^(identity|(x-)?gzip)$/i.test(headers['content-encoding'] ?? 'identity'))
      throw new Refusal('unsupported-encoding', 'The only Content-Encoding that is read is gzip.');
    const length = headers['content-length'] ? Number(headers['content-length']) : null;
    if (length !== null && length > this.maxBodyBytes) throw bodyTooLarge(this.maxBodyBytes);
    return length;
  }

  /**
   * Copies each piece into place as it comes, since joining them at the end would hold up other requests.
   * The system backs only the pages that are written.
   */
  private collect(stream: Readable, reply: FastifyReply, length: number | null, hash?: Fingerprint) {
    return new Promise<Uint8Array>((resolve, reject) => {
      const cutShort = () => reject(new Refusal('bad-request', 'The body was cut short.'));
      if (stream.destroyed || reply.raw.destroyed) return cutShort();
      let memory: Uint8Array = Buffer.allocUnsafeSlow(length ?? 0);
      let [filled, pausedAt] = [0, 0];
      const { tenant } = reply.request;
      const onData = (piece: Buffer) => {
        const refusal = this.refusalAt(tenant, filled, piece.length);
        if (refusal) {
          stream.off('data', onData).resume();
          return reject(refusal);
        }
        if (filled + piece.length > memory.length) memory = this.grown(memory, filled, piece.length);
        memory.set(piece, filled);
        hash?.update(piece);
        filled += piece.length;
        this.hold(tenant, piece.length);
        if (filled - pausedAt < BYTES_PER_TURN) return;
        pausedAt = filled;
        stream.pause();
        setImmediate(() => stream.resume());
      };
      reply.raw.once('close', () => {
        stream.off('data', onData);
        this.hold(tenant, -filled);
        if (!stream.readableEnded) cutShort();
      });
      stream.on('data', onData).on('error', cutShort);
      stream.on('end', () => resolve(memory.subarray(0, filled)));
    });
  }

  /** A body of unknown length is copied only while it is small. */
  private grown(memory: Uint8Array, filled: number, more: number): Uint8Array {
    const needed = filled + more;
    const larger = Buffer.allocUnsafeSlow(needed < SMALL_BODY_BYTES ? 2 * needed : this.maxBodyBytes);
    larger.set(memory.subarray(0, filled));
    return larger;
  }

  private hold(tenant: string, bytes: number): void {
    this.bytesHeld += bytes;
    this.heldByTenant.set(tenant, (this.heldByTenant.get(tenant) ?? 0) + bytes);
  }

  private refusalAt(tenant: string, filled: number, more: number): Refusal | null {
    if (filled + more > this.maxBodyBytes) return bodyTooLarge(this.maxBodyBytes);
    if (this.bytesHeld + more <= BODIES_AT_ONCE * this.maxBodyBytes) return null;
    // One tenant's uploads must not shut out another's small requests.
    const own = (this.heldByTenant.get(tenant) ?? 0) + more;
    if (own <= Math.min(SMALL_BODY_BYTES, this.maxBodyBytes)) return null;
    return new Refusal('busy', 'Too many large requests are being read at once.', { retryAfterSeconds: 5 });
  }
}
