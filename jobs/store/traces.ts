import type { TraceEntry } from '../../src/methods/types.js';
import { isId } from '../ids.js';
import { notFound } from '../refusal.js';
import type { Blobs } from './blobs.js';
import { type Database, inSteps } from './database.js';
import { ARCHIVE_TRACE, READ_TRACE } from './lua/solves.js';
import { asBuffer, blobId } from './pack.js';
import { hasEnded, type Status } from './records.js';

export interface TracePage {
  entries: TraceEntry[];
  /** The last iteration given so far. */
  next: number;
  done: boolean;
  status: Status;
}

const ARCHIVED_AT_ONCE = 8;

/** A trace is blocks of entries as JSON. With a blob store, those of an ended solve become one blob. */
export class Traces {
  constructor(
    private readonly db: Database,
    private readonly blobs: Blobs,
  ) {}

  /** Up to `limit` entries with iterations above `after`. */
  async read(tenant: string, id: string, after: number, limit: number): Promise<TracePage> {
    // Each block holds an entry at least, so one block more than `limit` shows whether more follow.
    const input = { tenant, id, after: String(after), blocks: limit + 1 };
    const reply =
      isId(id) && (await this.db.run<[Status, string[], string | null] | null>(READ_TRACE, input));
    if (!reply) throw notFound('solve');
    const [status, blocks, archive] = reply;
    if (archive) blocks.push(await this.loadArchive(tenant, archive));
    const found: TraceEntry[] = [];
    for (const block of blocks) {
      if (found.length > limit) break;
      found.push(...(JSON.parse(block) as TraceEntry[]).filter((entry) => entry.iteration > after));
    }
    const entries = found.slice(0, limit);
    const done = hasEnded(status) && found.length <= limit;
    return { entries, next: entries.at(-1)?.iteration ?? after, done, status };
  }

  archiveEnded(): Promise<void> {
    const archiveAll = (ids: string[]) => Promise.all(ids.map((id) => this.archive(id)));
    return this.db.drain('unarchived', (ids) => inSteps(ids, archiveAll, ARCHIVED_AT_ONCE));
  }

  private async archive(id: string): Promise<void> {
    const { db } = this;
    const tenant = (await db.locate(id))?.tenant;
    const blocks = await db.send((redis) => redis.zrange(`${db.prefix}solve:${id}:trace`, 0, '-1'));
    if (!tenant || blocks.length === 0) return;
    const bytes = Buffer.from(`[${blocks.map((block) => block.slice(1, -1)).join()}]`);
    const blob = blobId(bytes);
    const upload = { tenant, blobs: new Map([[blob, bytes]]), isAccepted: true };
    await this.blobs.save(upload, () => db.run(ARCHIVE_TRACE, { tenant, id, blobs: blob }));
  }

  private async loadArchive(tenant: string, blob: string): Promise<string> {
    const loaded = await this.blobs.load(tenant, { head: new Uint8Array(), blobIds: blob });
    if (!loaded) throw notFound('solve');
    return asBuffer(loaded.blobs.get(blob)!).toString();
  }
}
