// The blob store: where large data lives when NEARPOINT_BLOB_URL is set.
import { fileURLToPath } from 'node:url';
import type { Logger } from 'pino';
import { newId } from '../ids.js';
import { messageOf, Refusal } from '../refusal.js';
import { folderBackend } from './folder.js';

/** An object is written once, under a name that is never used again. */
export interface Backend {
  /** Names the store, without credentials. */
  place: string;
  create?(): Promise<void>;
  put(name: string, bytes: Uint8Array): Promise<void>;
  /** Null if there is none. */
  get(name: string): Promise<AsyncIterable<Uint8Array> | null>;
  delete(name: string): Promise<void>;
  close?(): void;
}

const S3_OPTIONS = ['endpoint', 'region'];

/** What is wrong with a NEARPOINT_BLOB_URL, without repeating any of it. */
export function blobUrlFault(text: string): string | null {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url?.protocol === 'file:' && text.startsWith('file:/') && !url.host && !url.search) return null;
  if (url?.protocol !== 's3:' || !url.hostname || url.port)
    return 'must be s3://bucket/prefix or file:///an/absolute/path';
  if ([...url.searchParams.keys()].some((name) => !S3_OPTIONS.includes(name)))
    return `has no options but ${S3_OPTIONS.join(' and ')}`;
  const endpoint = url.searchParams.get('endpoint');
  if (endpoint !== null && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)))
    return 'must have an endpoint that begins with http:// or https://';
  return !url.username === !url.password ? null : 'must have both key and secret, or neither';
}

/** While the store cannot be used, its methods reject with a Refusal, and the log says why once. */
export class Objects {
  /** Whether its last use succeeded. */
  isUp = true;

  private constructor(
    private readonly backend: Backend,
    private readonly log: Logger,
  ) {}

  static async open(text: string, log: Logger): Promise<Objects> {
    const url = new URL(text);
    // The S3 client takes long to load, so only those who use it do.
    const backend =
      url.protocol === 'file:' ? folderBackend(fileURLToPath(url)) : (await import('./s3.js')).s3Backend(url);
    return new Objects(backend, log);
  }

  get place(): string {
    return this.backend.place;
  }

  /** Sets up a store that has never been used. */
  create(): Promise<void> {
    return this.use(async () => this.backend.create?.());
  }

  /** Writes and deletes an object, so that a wrong address or key is in the log before a user meets it. */
  async probe(): Promise<void> {
    const name = newId();
    await this.put(name, new Uint8Array(1));
    await this.delete(name);
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    return this.use(() => this.backend.put(name, bytes));
  }

  get(name: string, size: number): Promise<Uint8Array | null> {
    return this.use(async () => {
      const pieces = await this.backend.get(name);
      if (!pieces) return null;
      const bytes = new Uint8Array(size);
      let filled = 0;
      for await (const piece of pieces) {
        bytes.set(piece, filled);
        filled += piece.length;
      }
      if (filled < size) throw new Error(`${name} has ${filled} of its ${size} bytes`);
      return bytes;
    });
  }

  delete(name: string): Promise<void> {
    return this.use(() => this.backend.delete(name));
  }

  close(): void {
    this.backend.close?.();
  }

  private async use<T>(work: () => Promise<T>): Promise<T> {
    try {
      const value = await work();
      if (!this.isUp) this.log.info('The blob store can be used again.');
      this.isUp = true;
      return value;
    } catch (error) {
      const cause = messageOf(error) || (error as NodeJS.ErrnoException).code;
      if (this.isUp) this.log.error(`The blob store (NEARPOINT_BLOB_URL) cannot be used: ${cause}`);
      this.isUp = false;
      throw new Refusal('unavailable', 'The blob store cannot be reached.');
    }
  }
}
