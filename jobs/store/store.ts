import type { Logger } from 'pino';
import { Attempts } from './attempts.js';
import { Batches } from './batches.js';
import { Blobs } from './blobs.js';
import { durabilityWarnings, readiness, requireKnownFormat, statistics } from './condition.js';
import { Database, type DatabaseOptions } from './database.js';
import { Datasets } from './datasets.js';
import { startJanitor } from './janitor.js';
import { COUNT_REQUEST } from './lua/housekeeping.js';
import { Notices, type Topic } from './notices.js';
import type { Quotas } from './quotas.js';
import { Solves } from './solves.js';
import { Submissions } from './submissions.js';

export interface StoreOptions extends DatabaseOptions {
  quotas: Quotas;
  /** How long a worker may be silent before its solves go to another. */
  leaseMs: number;
  topics: Topic[];
  /** Counts this process as a live worker, under this name. */
  worker?: string;
  log: Logger;
}

/** Everything in Redis. It opens even while Redis is away, and recovers by itself. */
export class Store {
  readonly blobs: Blobs;
  readonly notices: Notices;
  readonly submissions: Submissions;
  readonly solves: Solves;
  readonly batches: Batches;
  readonly datasets: Datasets;
  readonly attempts: Attempts;
  private readonly db: Database;
  private readonly connections: Database[];
  private stopJanitor?: () => void;

  private constructor(options: StoreOptions) {
    const { quotas } = options;
    const [db, bulk, subscriber] = (this.connections = [1, 2, 3].map(() => new Database(options)));
    this.db = db;
    this.blobs = new Blobs(bulk);
    this.notices = new Notices(subscriber, options.topics);
    this.submissions = new Submissions(db, this.blobs, quotas);
    this.solves = new Solves(db, quotas);
    this.batches = new Batches(db, this.solves);
    this.datasets = new Datasets(db, this.blobs, quotas);
    this.attempts = new Attempts(db, this.blobs, quotas, options.leaseMs);
  }

  static async open(options: StoreOptions): Promise<Store> {
    const { leaseMs, worker, quotas, log } = options;
    const store = new Store(options);
    store.logConnection(log);
    await Promise.all(store.connections.map((connection) => connection.settled()));
    await requireKnownFormat(store.db).catch((error) => {
      store.close();
      throw error;
    });
    const state = await store.readiness();
    if (!state.ready && store.db.connectedMs >= 0) log.error(state.reason);
    store.stopJanitor = await startJanitor(store.db, {
      leaseMs,
      worker,
      retentionMs: quotas.retentionMs,
      log,
    });
    return store;
  }

  readiness() {
    return readiness(this.db);
  }

  statistics() {
    return statistics(this.db);
  }

  /** Counts a request against the tenant's current minute, over all API instances. */
  async countRequest(tenant: string): Promise<{ requests: number; resetSeconds: number }> {
    const [requests, leftMs] = await this.db.run<[number, number]>(COUNT_REQUEST, { tenant });
    return { requests, resetSeconds: Math.max(1, Math.ceil(leftMs / 1000)) };
  }

  close(): void {
    this.stopJanitor?.();
    for (const connection of this.connections) connection.close();
  }

  /** One line when Redis goes and one when it is back, however many tries lie between. */
  private logConnection(log: Logger): void {
    const { db } = this;
    let isDown = false;
    db.redis.on('reconnecting', () => {
      if (!isDown) log.error(db.whyDown);
      isDown = true;
    });
    db.redis.on('ready', async () => {
      if (isDown) log.info('Redis is reachable again.');
      isDown = false;
      for (const warning of await durabilityWarnings(db).catch(() => [])) log.warn(warning);
    });
  }
}
