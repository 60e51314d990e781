// The state of the deployment as a whole: whether Redis is fit for use, and its totals.
import type { Logger } from 'pino';
import { messageOf } from '../refusal.js';
import type { Database } from './database.js';
import { PROBE } from './lua/housekeeping.js';
import type { Notices } from './notices.js';
import { FORMAT_VERSION } from './pack.js';
import { redisFull } from './quotas.js';

export type Readiness = { ready: true; workers: number } | { ready: false; reason: string };

export interface Statistics {
  queued: number;
  running: number;
  workers: number;
  /** Counters and histogram buckets, under the names that the scripts give them. */
  totals: Record<string, string>;
}

const NO_CLUSTER = 'Redis Cluster is not supported. Use one Redis, with Sentinel for failover.';

const newerFormat = (format: number) =>
  `Redis holds data of format ${format}, and this release reads up to ${FORMAT_VERSION}. Upgrade Nearpoint.`;

/** The settings of a Redis under which accepted solves can be lost. */
function durabilityWarnings(info: string): string[] {
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
  return [
    policy !== 'noeviction' &&
      `Redis evicts keys (maxmemory-policy ${policy}) and can lose solves. Set it to noeviction.`,
    /^aof_enabled:0/m.test(info) &&
      'Redis has no append-only file, so its crash loses accepted solves. Set appendonly yes.',
  ].filter((warning) => typeof warning === 'string');
}

export class Condition {
  private readonly db: Database;
  private format = FORMAT_VERSION;
  private loggedReason: string | null = null;

  constructor(
    private readonly connections: Database[],
    private readonly notices: Notices,
    private readonly log: Logger,
  ) {
    const db = (this.db = connections[0]);
    db.redis.on('ready', async () => {
      for (const warning of durabilityWarnings(await this.info())) log.warn(warning);
    });
  }

  get isKnownFormat(): boolean {
    return this.format <= FORMAT_VERSION;
  }

  /** Throws for what no waiting will mend. Says nothing while Redis is away. */
  async requireUsable(): Promise<void> {
    await Promise.all(this.connections.map((connection) => connection.settled()));
    if (/^cluster_enabled:1/m.test(await this.info()) || /cluster mode/.test(this.db.whyDown))
      throw new Error(NO_CLUSTER);
    await this.readiness();
    if (!this.isKnownFormat) throw new Error(newerFormat(this.format));
  }

  /** Ready means that a solve could be stored now, and its end be heard of. */
  async readiness(): Promise<Readiness> {
    const unready = (reason: string): Readiness => ({ ready: false, reason });
    const down = this.connections.find((connection) => !connection.isConnected);
    if (down) return unready(down.whyDown);
    try {
      const [[format, workers, fault], isSubscribed] = await Promise.all([
        this.db.run<[number, number, 'no-notices' | 'redis-full' | null]>(PROBE, {}),
        this.notices.subscribe(),
      ]);
      this.format = format;
      if (!this.isKnownFormat) return unready(newerFormat(format));
      if (fault === 'no-notices' || !isSubscribed)
        return unready(
          `Redis does not let this user publish and subscribe. Allow the channels &${this.db.prefix}*.`,
        );
      return fault ? unready(redisFull().message) : { ready: true, workers };
    } catch (error) {
      return unready(messageOf(error));
    }
  }

  /** Uses every connection, so that one which has fallen silent is replaced, and logs each change. */
  async watch(): Promise<void> {
    for (const { redis } of this.connections) redis.ping().catch(() => undefined);
    const state = await this.readiness();
    const reason = state.ready ? null : state.reason;
    if (reason === this.loggedReason) return;
    this.loggedReason = reason;
    if (reason) this.log.error(reason);
    else this.log.info('Redis can be used again.');
  }

  async statistics(): Promise<Statistics> {
    const { prefix } = this.db;
    const [queued, running, workers, totals] = await this.db.send((redis) =>
      Promise.all([
        redis.get(`${prefix}queued`),
        redis.zcard(`${prefix}running`),
        redis.zcard(`${prefix}workers`),
        redis.hgetall(`${prefix}statistics`),
      ]),
    );
    return { queued: Number(queued), running, workers, totals };
  }

  private info(): Promise<string> {
    return this.db.redis.info().catch(() => '');
  }
}
