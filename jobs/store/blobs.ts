import { newId } from '../ids.js';
import { Refusal } from '../refusal.js';
import type { Database } from './database.js';
import { DISCARD_BLOBS, PUT_CHUNK } from './lua/housekeeping.js';
import { blobSize, type Packed } from './pack.js';

/** A packed value as a record holds it: its head, and the ids of its blobs with spaces between. */
export interface Stored {
  head: Uint8Array;
  blobIds: string;
}

export type BlobMap = Packed['blobs'];

/** Small enough that no command holds up Redis or an event loop for more than a millisecond. */
const CHUNK_BYTES = 256 * 1024;
const UNCLAIMED_MS = 10 * 60_000;
const UPLOAD_TRIES = 3;

export const blobIdsOf = (packed: Packed | undefined) => [...(packed?.blobs.keys() ?? [])].join(' ');

const idsIn = (stored: Stored) => stored.blobIds.split(' ').filter(Boolean);

export const storedSize = (stored: Stored) =>
  idsIn(stored).reduce((total, id) => total + blobSize(id), stored.head.length);

export function storedFrom(head: Uint8Array | null, blobIds: Buffer | null): Stored | null {
  return head && { head, blobIds: String(blobIds ?? '') };
}

/** Large arrays, in chunks, once per tenant and content. They have a connection to themselves. */
export class Blobs {
  constructor(private readonly db: Database) {}

  /**
   * Uploads the blobs, then calls `commit` to refer to them. It gives null if one has gone in between,
   * because the last record that shared it was deleted; the upload is then repeated.
   */
  async save<T>(
    { tenant, blobs, evenIfFull = false }: { tenant: string; blobs: BlobMap; evenIfFull?: boolean },
    commit: () => Promise<T | null>,
  ): Promise<T> {
    try {
      for (let tries = 0; tries < UPLOAD_TRIES; tries++) {
        for (const [id, bytes] of blobs) await this.put({ tenant, id, evenIfFull }, bytes);
        const committed = await commit();
        if (committed !== null) return committed;
      }
      throw new Refusal('unavailable', 'Redis keeps losing uploaded data.');
    } catch (error) {
      const ids = [...blobs.keys()].join(' ');
      if (ids) this.db.run(DISCARD_BLOBS, { tenant, blobs: ids }).catch(() => undefined);
      throw error;
    }
  }

  /** Null if the record was deleted meanwhile. */
  async load(tenant: string, stored: Stored): Promise<Packed | null> {
    const blobs: BlobMap = new Map();
    for (const id of idsIn(stored)) {
      const bytes = await this.get(this.db.tenantKey(tenant, `blob:${id}`), blobSize(id));
      if (!bytes) return null;
      blobs.set(id, bytes);
    }
    // The head is a view of a reply's buffer, which must not travel to a thread with it.
    return { head: new Uint8Array(stored.head), blobs };
  }

  private async put(blob: { tenant: string; id: string; evenIfFull: boolean }, bytes: Uint8Array) {
    const upload = newId();
    try {
      for (let chunk = 0, state = 0; state === 0; chunk++) {
        const end = (chunk + 1) * CHUNK_BYTES;
        const input = { ...blob, upload, chunk, isLast: end >= bytes.length, keepMs: UNCLAIMED_MS };
        state = await this.db.run<number>(PUT_CHUNK, input, [bytes.subarray(end - CHUNK_BYTES, end)]);
      }
    } catch (error) {
      // If Redis cannot be told now, the upload's time to live removes it.
      this.db.redis.unlink(`${this.db.prefix}upload:${upload}`).catch(() => undefined);
      throw error;
    }
  }

  private async get(key: string, size: number): Promise<Uint8Array | null> {
    const bytes = new Uint8Array(size);
    for (let index = 0, filled = 0; filled < size; index++) {
      const chunk = await this.db.send((redis) => redis.lindexBuffer(key, index));
      if (!chunk) return null;
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
    return bytes;
  }
}
