import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, Worker } from 'bullmq';
import type { Logger } from 'pino';
import { connect } from '../redis/connection.js';
import { QUEUE_NAME, type SolveJobData } from './queue.js';

export interface ConsumerOptions {
  url: string;
  prefix: string;
  /** How long a job's lock lasts without renewal. */
  leaseMs: number;
  concurrency: number;
  log: Logger;
}

export type SolveJob = Job<SolveJobData>;

export const MOST_LOSSES = 10;
const RETRY_MS = 500;
/** Well under the time after which a silent connection is dropped. */
const BLOCK_SECONDS = 1;

/** BullMQ's worker. With nothing to `process`, it only returns stalled jobs to the queue, as an API does. */
export class Consumer {
  private readonly connection;
  private readonly worker: Worker<SolveJobData>;
  private isStopping = false;

  constructor(options: ConsumerOptions, process?: (job: SolveJob) => Promise<unknown>) {
    const { url, prefix, leaseMs, concurrency, log } = options;
    this.connection = connect(url, { maxRetriesPerRequest: null });
    this.worker = new Worker<SolveJobData>(QUEUE_NAME, process, {
      connection: this.connection,
      prefix,
      concurrency,
      lockDuration: leaseMs,
      lockRenewTime: leaseMs / 4,
      stalledInterval: Math.ceil(leaseMs / 10),
      maxStalledCount: MOST_LOSSES - 1,
      drainDelay: BLOCK_SECONDS,
      runRetryDelay: RETRY_MS,
      // The store reports an evicting Redis itself, in the log.
      skipVersionCheck: true,
    });
    // Outages are logged by the store.
    this.worker.on('error', (error) => {
      log.debug(`BullMQ: ${error.message}`);
      if (process && error.name === 'ReplyError' && !this.worker.isPaused()) void this.backOff();
    });
    if (!process) void this.worker.startStalledCheckTimer();
  }

  /** Takes no more jobs, and resolves when BullMQ has filed those under way. */
  async drain(): Promise<void> {
    this.isStopping = true;
    await this.worker.pause().catch(() => undefined);
  }

  async close(): Promise<void> {
    this.isStopping = true;
    await this.worker.close(true);
    this.connection.disconnect();
  }

  /** When Redis refuses to hand out jobs, as a full one does, BullMQ would ask again at once. */
  private async backOff(): Promise<void> {
    await this.worker.pause(true);
    await sleep(RETRY_MS);
    if (!this.isStopping) await this.worker.resume();
  }
}
