// The state of the deployment as a whole: whether Redis is fit for use, and its totals.
import { Refusal } from '../refusal.js';
import type { Database } from './database.js';
import { FORMAT_VERSION } from './pack.js';

export type Readiness = { ready: true; workers: number } | { ready: false; reason: string };

export interface Statistics {
  queued: number;
  running: number;
  workers: number;
  /** Counters and histogram buckets, under the names that the scripts give them. */
  totals: Record<string, string>;
}

/** Ready means that a solve could be stored now. */
export async function readiness(db: Database): Promise<Readiness> {
  if (db.connectedMs < 0) return { ready: false, reason: db.whyDown };
  try {
    const [, format, workers] = await db.send((redis) =>
      Promise.all([
        redis.set(`${db.prefix}format`, FORMAT_VERSION, 'NX'),
        redis.get(`${db.prefix}format`),
        redis.zcard(`${db.prefix}workers`),
      ]),
    );
    if (Number(format) <= FORMAT_VERSION) return { ready: true, workers };
    return { ready: false, reason: newerFormat(format) };
  } catch (error) {
    if (error instanceof Refusal) return { ready: false, reason: error.message };
    throw error;
  }
}

const newerFormat = (format: string | null) =>
  `Redis holds data of format ${format}, and this release reads up to ${FORMAT_VERSION}. Upgrade Nearpoint.`;

/** Throws if the data is of a later release. Says nothing while Redis is away. */
export async function requireKnownFormat(db: Database): Promise<void> {
  const format = await db.redis.get(`${db.prefix}format`).catch(() => null);
  if (Number(format) > FORMAT_VERSION) throw new Error(newerFormat(format));
}

/** The settings of this Redis under which accepted solves can be lost. */
export async function durabilityWarnings(db: Database): Promise<string[]> {
  const info = await db.send((redis) => redis.info());
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
  const warnings: string[] = [];
  if (policy !== 'noeviction')
    warnings.push(
      `Redis evicts keys (maxmemory-policy ${policy}) and can lose solves. Set it to noeviction.`,
    );
  if (/^aof_enabled:0/m.test(info))
    warnings.push('Redis has no append-only file, so its crash loses accepted solves. Set appendonly yes.');
  return warnings;
}

export async function statistics(db: Database): Promise<Statistics> {
  const [queued, running, workers, totals] = await db.send((redis) =>
    Promise.all([
      redis.get(`${db.prefix}queued`),
      redis.zcard(`${db.prefix}leases`),
      redis.zcard(`${db.prefix}workers`),
      redis.hgetall(`${db.prefix}statistics`),
    ]),
  );
  return { queued: Number(queued), running, workers, totals };
}
