import { Refusal } from '../refusal.js';
import type { Database } from './database.js';

const WAIT_MS = 2000;

/** Makes sure that a new record would outlast a failover. WAIT holds its connection, so it has its own. */
export class Replicas {
  private current: Promise<unknown> = Promise.resolve();
  private next?: { keys: string[]; found: Promise<Set<string>> };

  /** Without a connection, no replica is needed. */
  constructor(
    private readonly db: Database | null,
    private readonly needed: number,
  ) {}

  /** Resolves once enough replicas hold the record. All who ask during one round share the next. */
  async confirm(key: string): Promise<void> {
    const { db, needed } = this;
    if (!db) return;
    if (!this.next) {
      const keys: string[] = [];
      this.next = { keys, found: this.current.then(() => this.round(db, keys)) };
      this.current = this.next.found;
    }
    this.next.keys.push(key);
    if ((await this.next.found).has(key)) return;
    throw new Refusal(
      'unavailable',
      `Fewer than ${needed} of Redis's replicas (NEARPOINT_REDIS_REPLICAS) confirmed the request, which may ` +
        'yet take effect. Repeat it with the same Idempotency-Key.',
    );
  }

  /** WAIT speaks of this connection's own last write, and the primary may have changed since the record's. */
  private async round(db: Database, keys: string[]): Promise<Set<string>> {
    this.next = undefined;
    const [found, , replicas] = await db
      .send((redis) =>
        Promise.all([
          Promise.all(keys.map((key) => redis.exists(db.prefix + key))),
          redis.incr(`${db.prefix}confirmations`),
          redis.wait(this.needed, WAIT_MS),
        ]),
      )
      .catch(() => [[] as number[], 0, 0] as const);
    return new Set(keys.filter((_, i) => replicas >= this.needed && found[i]));
  }
}
