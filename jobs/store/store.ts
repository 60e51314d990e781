import type { Logger } from 'pino';
import { Objects } from '../objects/objects.js';
import { Mender } from '../queue/mend.js';
import { SolveQueue } from '../queue/queue.js';
import { Attempts } from './attempts.js';
import { Batches } from './batches.js';
import { Blobs } from './blobs.js';
import { Condition } from './condition.js';
import { Database } from './database.js';
import { Datasets } from './datasets.js';
import { Handover } from './handover.js';
import { Janitor } from './janitor.js';
import { COUNT_REQUEST, COUNT_WORKERS } from './lua/housekeeping.js';
import { migrate } from './migration.js';
import { Notices, type Topic } from './notices.js';
import type { Quotas } from './quotas.js';
import { Replicas } from './replicas.js';
import { Solves } from './solves.js';
import { Submissions } from './submissions.js';
import { Traces } from './traces.js';

export interface StoreOptions {
  url: string;
  prefix: string;
  blobUrl?: string;
  /** How many of Redis's replicas must hold a new record before it counts as accepted. */
  replicas: number;
  quotas: Quotas;
  /** How long a worker may be silent before its solves go to another. */
  leaseMs: number;
  topics: Topic[];
  /** Counts this process as a live worker, under this name. */
  worker?: string;
  log: Logger;
}

/** Everything in Redis and the blob store. It opens even while they are away, and recovers by itself. */
export class Store {
  readonly condition: Condition;
  readonly blobs: Blobs;
  /** Only where a worker could take from it. */
  readonly handover: Handover | null;
  readonly notices: Notices;
  readonly submissions: Submissions;
  readonly solves: Solves;
  readonly traces: Traces;
  readonly batches: Batches;
  readonly datasets: Datasets;
  readonly attempts: Attempts;
  private readonly queue: SolveQueue;
  private readonly db: Database;
  private readonly connections: Database[] = [];
  private readonly janitor: Janitor;

  private constructor(
    private readonly options: StoreOptions,
    readonly objects: Objects | null,
  ) {
    const { url, prefix, quotas, leaseMs, log } = options;
    const policy = { retentionMs: quotas.retentionMs, hasObjects: objects !== null };
    const connect = () => this.connections[this.connections.push(new Database({ url, prefix, policy })) - 1];
    const db = (this.db = connect());
    const blobs = (this.blobs = new Blobs(connect(), objects));
    const queue = (this.queue = new SolveQueue(db));
    const replicas = new Replicas(options.replicas > 0 ? connect() : null, options.replicas);
    this.notices = new Notices(connect(), options.topics);
    this.condition = new Condition(this.connections, this.notices, log);
    const handover = (this.handover = options.worker ? new Handover() : null);
    this.submissions = new Submissions(db, { blobs, queue, replicas, handover }, quotas);
    this.solves = new Solves(db, queue);
    this.traces = new Traces(db, blobs);
    this.batches = new Batches(db, this.solves);
    this.datasets = new Datasets(db, { blobs, replicas }, quotas);
    this.attempts = new Attempts(db, blobs, queue);
    this.janitor = new Janitor(db, leaseMs / 10, log);
  }

  static async open(options: StoreOptions): Promise<Store> {
    const { blobUrl, log } = options;
    const store = new Store(options, blobUrl ? await Objects.open(blobUrl, log) : null);
    await store.condition.requireUsable().catch((error) => {
      store.close();
      throw error;
    });
    await store.startChores();
    return store;
  }

  /** Counts a request against the tenant's current minute, over all API instances. */
  async countRequest(tenant: string): Promise<{ requests: number; resetSeconds: number }> {
    const [requests, leftMs] = await this.db.run<[number, number]>(COUNT_REQUEST, { tenant });
    return { requests, resetSeconds: Math.max(1, Math.ceil(leftMs / 1000)) };
  }

  close(): void {
    this.janitor.stop();
    this.objects?.close();
    for (const connection of this.connections) connection.close();
  }

  private async startChores(): Promise<void> {
    const { db, janitor, objects, queue } = this;
    const { leaseMs, worker, log } = this.options;
    const mender = new Mender(db, queue, log);
    await janitor.repeat('pulse', async () => {
      await this.condition.watch();
      await db.run(COUNT_WORKERS, { worker, leaseMs });
    });
    // A store of a later format is left alone.
    const share = (chore: string, work: () => Promise<unknown>) =>
      janitor.share(chore, async () => this.condition.isKnownFormat && work());
    share('jobs', async () => {
      const solves = await migrate(db, queue);
      if (solves > 0) log.info({ solves }, 'open solves of storage format 1 were queued');
      await mender.mendJobs();
    });
    share('expiry', async () => {
      await db.workOff('expiry', (members) => Promise.all(members.map((member) => this.expire(member))));
      await this.blobs.dropUnused(leaseMs);
    });
    if (!objects) return;
    await janitor.repeat('blob store', () => this.blobs.checkStore());
    share('traces', () => this.traces.archiveEnded());
    share('garbage', () => this.blobs.deleteGarbage());
  }

  /** `member` is the record's key. */
  private async expire(member: string): Promise<void> {
    const { db } = this;
    const [kind, id] = member.split(':');
    const tenant = await db.send((redis) => redis.hget(db.prefix + member, 'tenant'));
    if (!tenant) await db.send((redis) => redis.zrem(`${db.prefix}expiry`, member));
    else if (kind === 'solve') await this.solves.forget(tenant, [id]);
    else await this.datasets.expire(tenant, id);
  }
}
