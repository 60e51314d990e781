import { isId } from '../ids.js';
import { notFound } from '../refusal.js';
import type { Database } from './database.js';
import { hasEnded, jsonFrom, type Solve, type Status, STATUSES, timeFrom } from './records.js';
import type { Solves } from './solves.js';

export interface BatchRecord {
  id: string;
  label: string | null;
  createdAt: string;
  solveIds: string[];
  done: boolean;
}

export interface Batch extends Omit<BatchRecord, 'solveIds'> {
  total: number;
  counts: Record<Status, number>;
  expiresAt: string | null;
  /** In the order of the request; `index` tells the place even after others were deleted. */
  solves: (Solve & { index: number })[];
}

const READ_AT_ONCE = 100;

/** A batch lasts as long as any of its solves. */
export class Batches {
  constructor(
    private readonly db: Database,
    private readonly solves: Solves,
  ) {}

  async get(tenant: string, id: string): Promise<BatchRecord> {
    const key = `${this.db.prefix}batch:${id}`;
    const fields = isId(id) ? await this.db.send((redis) => redis.hgetall(key)) : {};
    if (fields.tenant !== tenant) throw notFound('batch');
    return {
      id,
      label: jsonFrom<{ label: string | null }>(fields.about).label,
      createdAt: timeFrom(fields.createdAt),
      solveIds: fields.solves.split(' '),
      done: fields.open === '0',
    };
  }

  async describe(tenant: string, { solveIds, ...record }: BatchRecord): Promise<Batch> {
    const solves: Batch['solves'] = [];
    for (let from = 0; from < solveIds.length; from += READ_AT_ONCE) {
      const ids = solveIds.slice(from, from + READ_AT_ONCE);
      const found = await Promise.all(ids.map((id) => this.solves.find(tenant, id)));
      solves.push(...found.flatMap((item, i) => (item ? { index: from + i, ...item.solve } : [])));
    }
    const count = (status: Status) => solves.filter((solve) => solve.status === status).length;
    const counts = Object.fromEntries(STATUSES.map((status) => [status, count(status)])) as Batch['counts'];
    const done = solves.every((solve) => hasEnded(solve.status));
    const lastExpiry = solves.map((solve) => solve.expiresAt).sort();
    const expiresAt = done ? (lastExpiry.at(-1) ?? null) : null;
    return { ...record, done, total: solveIds.length, counts, expiresAt, solves };
  }
}
