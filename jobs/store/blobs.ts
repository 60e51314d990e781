import { newId } from '../ids.js';
import type { Objects } from '../objects/objects.js';
import { Refusal } from '../refusal.js';
import { type Database, inSteps } from './database.js';
import { DROP_BLOB, HAS_ROOM, KEEP_BLOBS, PLAN_OBJECT, PUT_CHUNKS, PUT_OBJECT } from './lua/storage.js';
import { asBuffer, blobSize, type Packed, SMALL_BYTES } from './pack.js';
import { redisFull } from './quotas.js';

/** A packed value as a record holds it: its head, and the ids of its blobs with spaces between. */
export interface Stored {
  head: Uint8Array;
  blobIds: string;
}

export type BlobMap = Packed['blobs'];

interface Upload {
  tenant: string;
  blobs: BlobMap;
  /** It belongs to work that was accepted, and so may use the room that Redis keeps free. */
  isAccepted?: boolean;
}

/** Part of the format. Small enough that no command holds up Redis or an event loop for more than a millisecond. */
const CHUNK_BYTES = 256 * 1024;
const UNCLAIMED_MS = 60 * 60_000;
const UPLOAD_TRIES = 3;
/** Blobs on their way at once, and chunks of each. */
const AT_ONCE = 8;

export const blobIdsOf = (packed: Packed | undefined) => [...(packed?.blobs.keys() ?? [])].join(' ');

export const idsIn = (stored: Stored) => stored.blobIds.split(' ').filter(Boolean);

export const storedSize = (stored: Stored) =>
  idsIn(stored).reduce((total, id) => total + blobSize(id), stored.head.length);

export function storedFrom(head: Uint8Array | null, blobIds: Buffer | null): Stored | null {
  return head && { head, blobIds: String(blobIds ?? '') };
}

const chunksOf = (bytes: Uint8Array) =>
  Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, i) =>
    asBuffer(bytes.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES)),
  );

const forEach = <T>(items: T[], work: (item: T, index: number) => Promise<unknown>) =>
  inSteps([...items.entries()], (step) => Promise.all(step.map(([i, item]) => work(item, i))), AT_ONCE);

/**
 * Large data, once per tenant and content: as objects of the blob store, or else as chunks in Redis.
 * Either way Redis counts their holders. They have a connection to themselves.
 */
export class Blobs {
  private probing?: Promise<unknown>;
  private isStoreKnown = false;

  constructor(
    private readonly db: Database,
    private readonly objects: Objects | null,
  ) {}

  /**
   * Uploads the blobs, then calls `commit` to refer to them. It gives null if one has gone in between,
   * because the last record that shared it was deleted; the upload is then repeated.
   */
  async save<T>(upload: Upload, commit: () => Promise<T | null>): Promise<T> {
    try {
      for (let tries = 0; tries < UPLOAD_TRIES; tries++) {
        const missing = await this.keep(upload, UNCLAIMED_MS);
        if (!upload.isAccepted) await this.requireRoom(missing);
        await forEach(missing, (id) => this.put(upload, id));
        const committed = await commit();
        if (committed !== null) return committed;
      }
      throw new Refusal('unavailable', 'Redis keeps losing uploaded data.');
    } catch (error) {
      this.keep(upload, 0).catch(() => undefined);
      throw error;
    }
  }

  /** Null if the record was deleted meanwhile. */
  async load(tenant: string, stored: Stored): Promise<Packed | null> {
    const ids = idsIn(stored);
    const key = this.db.tenantKey(tenant, 'objects');
    const objects = ids.length > 0 ? await this.db.send((redis) => redis.hmget(key, ...ids)) : [];
    const blobs: BlobMap = new Map();
    await forEach(ids, async (id, i) => {
      const bytes = await (objects[i] ? this.getObject(objects[i], id) : this.getChunks(tenant, id));
      if (bytes) blobs.set(id, bytes);
    });
    // The head is a view of a reply's buffer, which must not travel to a thread with it.
    return blobs.size === ids.length ? { head: new Uint8Array(stored.head), blobs } : null;
  }

  /** Drops what nothing refers to. Objects become garbage, which is deleted after `graceMs`. */
  dropUnused(graceMs: number): Promise<void> {
    const drop = ([tenant, id]: string[]) => this.db.run(DROP_BLOB, { tenant, id, graceMs });
    return this.db.workOff('unused', (members) =>
      Promise.all(members.map((member) => drop(member.split(' ')))),
    );
  }

  /**
   * Tries the blob store at first, and for as long as it is down. Only the deployment's first process creates
   * it: a later one might do so in the place of a volume that is not mounted, and find its objects missing.
   */
  async checkStore(): Promise<void> {
    const [db, objects] = [this.db, this.objects!];
    if (this.isStoreKnown && objects.isUp) return;
    const key = `${db.prefix}blob-stores`;
    if (!(await db.send((redis) => redis.sismember(key, objects.place)))) {
      await objects.create();
      await db.send((redis) => redis.sadd(key, objects.place));
    }
    this.isStoreKnown = true;
    this.probing ??= objects
      .probe()
      .catch(() => undefined)
      .finally(() => (this.probing = undefined));
  }

  deleteGarbage(): Promise<void> {
    return this.db.drain('garbage', (names) => forEach(names, (name) => this.objects!.delete(name)));
  }

  /** Returns the ids of those that are not stored. */
  private async keep({ tenant, blobs }: Upload, keepMs: number): Promise<string[]> {
    const missing: string[] = [];
    await inSteps([...blobs.keys()], async (ids) => {
      missing.push(...(await this.db.run<string[]>(KEEP_BLOBS, { tenant, blobs: ids.join(' '), keepMs })));
    });
    return missing;
  }

  private staysInRedis(id: string): boolean {
    return !this.objects || blobSize(id) < SMALL_BYTES;
  }

  private async requireRoom(ids: string[]): Promise<void> {
    const bytes = ids.reduce((total, id) => total + (this.staysInRedis(id) ? blobSize(id) : 0), 0);
    if (bytes > 0 && !(await this.db.run(HAS_ROOM, { bytes }))) throw redisFull();
  }

  private async put({ tenant, blobs }: Upload, id: string): Promise<void> {
    const bytes = blobs.get(id)!;
    const blob = { tenant, id, keepMs: UNCLAIMED_MS };
    if (this.staysInRedis(id)) return this.putChunks(blob, bytes);
    const object = newId();
    await this.db.run(PLAN_OBJECT, { object, uploadMs: UNCLAIMED_MS });
    await this.objects!.put(object, bytes);
    await this.db.run(PUT_OBJECT, { ...blob, object });
  }

  private async putChunks(blob: { tenant: string; id: string }, bytes: Uint8Array): Promise<void> {
    const upload = `upload:${newId()}`;
    const key = this.db.prefix + upload;
    const chunks = chunksOf(bytes);
    const push = (step: Buffer[]) =>
      this.db.send((redis) =>
        Promise.all(step.flatMap((chunk) => [redis.rpush(key, chunk), redis.pexpire(key, UNCLAIMED_MS)])),
      );
    try {
      await inSteps(chunks, push, AT_ONCE);
      await this.db.run(PUT_CHUNKS, { ...blob, chunks: chunks.length }, { keys: [upload] });
    } catch (error) {
      // If Redis cannot be told now, the upload's time to live removes it.
      this.db.redis.unlink(key).catch(() => undefined);
      throw error;
    }
  }

  private getObject(name: string, id: string): Promise<Uint8Array | null> {
    if (this.objects) return this.objects.get(name, blobSize(id));
    throw new Refusal('unavailable', 'This data is in a blob store, but NEARPOINT_BLOB_URL is not set.');
  }

  private async getChunks(tenant: string, id: string): Promise<Uint8Array | null> {
    const key = this.db.tenantKey(tenant, `blob:${id}`);
    const bytes = new Uint8Array(blobSize(id));
    let isWhole = true;
    await forEach(chunksOf(bytes), async (place, index) => {
      const chunk = await this.db.send((redis) => redis.lindexBuffer(key, index));
      if (chunk) place.set(chunk);
      else isWhole = false;
    });
    return isWhole ? bytes : null;
  }
}
