import type { TraceEntry } from '../../src/methods/types.js';
import { isId } from '../ids.js';
import { notFound } from '../refusal.js';
import { type Stored, storedFrom } from './blobs.js';
import type { Database } from './database.js';
import { CANCEL, FORGET, READ_TRACE } from './lua/solves.js';
import { type PageQuery, readPage } from './paging.js';
import type { Quotas } from './quotas.js';
import { hasEnded, nameFields, type Page, type Solve, SOLVE_FIELDS, solveFrom } from './records.js';
import type { Status } from './records.js';
import { digest } from './submissions.js';

export interface FoundSolve {
  solve: Solve;
  vectors: Stored | null;
}

export interface TracePage {
  entries: TraceEntry[];
  /** The last iteration given so far. */
  next: number;
  done: boolean;
  status: Status;
}

/** The solve that came with the notice of its end: a field a line, then the head of its vectors. */
export function solveFromNotice(id: string, enclosure: Buffer, withVectors: boolean): FoundSolve {
  let from = 0;
  const lines = SOLVE_FIELDS.map(() => {
    const line = enclosure.toString('utf8', from, (from = enclosure.indexOf(10, from)));
    from++;
    return line || null;
  });
  const vectors = withVectors ? { head: enclosure.subarray(from), blobIds: '' } : null;
  return { solve: solveFrom(id, nameFields(lines)), vectors };
}

/** Reads and changes a tenant's solves. Those of other tenants do not exist for it. */
export class Solves {
  constructor(
    private readonly db: Database,
    private readonly quotas: Quotas,
  ) {}

  async find(tenant: string, id: string, withVectors = false): Promise<FoundSolve | null> {
    const values = await this.fields(id, [
      ...SOLVE_FIELDS,
      ...(withVectors ? ['vectors', 'vectorsBlobs'] : []),
    ]);
    if (values[0]?.toString() !== tenant) return null;
    const [head = null, blobIds] = values.slice(SOLVE_FIELDS.length);
    return { solve: solveFrom(id, nameFields(values)), vectors: storedFrom(head, blobIds) };
  }

  async get(tenant: string, id: string, withVectors = false): Promise<FoundSolve> {
    const found = await this.find(tenant, id, withVectors);
    if (!found) throw notFound('solve');
    return found;
  }

  async problem(tenant: string, id: string): Promise<Stored> {
    const [owner, head, blobIds] = await this.fields(id, ['tenant', 'problem', 'problemBlobs']);
    const stored = owner?.toString() === tenant && storedFrom(head, blobIds);
    if (!stored) throw notFound('solve');
    return stored;
  }

  list(tenant: string, query: PageQuery & { status?: Status; label?: string }): Promise<Page<Solve>> {
    const filters = [query.label && `label:${digest(query.label)}`, query.status && `status:${query.status}`];
    const [index, alsoIn] = filters.flatMap((name) => (name ? this.db.tenantKey(tenant, name) : []));
    return readPage(
      this.db,
      {
        kind: 'solve',
        index: index ?? this.db.tenantKey(tenant, 'solves'),
        alsoIn,
        fields: SOLVE_FIELDS,
        read: (id, values) => solveFrom(id, nameFields(values)),
      },
      query,
    );
  }

  /** Up to `limit` entries with iterations above `after`. */
  async trace(tenant: string, id: string, after: number, limit: number): Promise<TracePage> {
    // Each block holds an entry at least, so one block more than `limit` shows whether more follow.
    const input = { tenant, id, after: String(after), blocks: limit + 1 };
    const reply = isId(id) && (await this.db.run<[Status, string[]] | null>(READ_TRACE, input));
    if (!reply) throw notFound('solve');
    const [status, blocks] = reply;
    const found: TraceEntry[] = [];
    for (const block of blocks) {
      if (found.length > limit) break;
      found.push(...(JSON.parse(block) as TraceEntry[]).filter((entry) => entry.iteration > after));
    }
    const entries = found.slice(0, limit);
    const done = hasEnded(status) && found.length <= limit;
    return { entries, next: entries.at(-1)?.iteration ?? after, done, status };
  }

  async cancel(tenant: string, ids: string[]): Promise<void> {
    await this.db.run(CANCEL, { tenant, ids: ids.filter(isId), retentionMs: this.quotas.retentionMs });
  }

  /** Returns how many of them there were. */
  forget(tenant: string, ids: string[]): Promise<number> {
    return this.db.run(FORGET, { tenant, ids: ids.filter(isId) });
  }

  private async fields(id: string, names: string[]): Promise<(Buffer | null)[]> {
    if (!isId(id)) return [];
    return this.db.send((redis) => redis.hmgetBuffer(`${this.db.prefix}solve:${id}`, ...names));
  }
}
