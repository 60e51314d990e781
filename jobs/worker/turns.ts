import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import type { Logger } from 'pino';
import { connect } from '../redis/connection.js';
import { QUEUE_NAME } from '../store/lua/prelude.js';

export interface TurnOptions {
  url: string;
  prefix: string;
  concurrency: number;
  log: Logger;
}

const RETRY_MS = 500;

/** Takes turns from BullMQ, up to `concurrency` at once. `take` tells whether more solves may be waiting. */
export class Turns {
  private readonly connection;
  private readonly worker: Worker;
  private readonly active = new Set<Promise<boolean>>();
  private isStopping = false;

  constructor(
    private readonly options: TurnOptions,
    private readonly take: () => Promise<boolean>,
  ) {
    this.connection = connect(options.url, { maxRetriesPerRequest: null });
    this.worker = new Worker(QUEUE_NAME, () => this.takeOne(), {
      connection: this.connection,
      prefix: options.prefix,
      concurrency: options.concurrency,
      removeOnComplete: { count: 0 },
      removeOnFail: { count: 0 },
      runRetryDelay: RETRY_MS,
      // The store reports an evicting Redis itself, in the log.
      skipVersionCheck: true,
    });
    // Outages are logged by the store, and a turn that is lost is replaced by the janitor.
    this.worker.on('error', (error) => {
      options.log.debug(`BullMQ: ${error.message}`);
      if (error.name === 'ReplyError' && !this.worker.isPaused()) void this.goOnWithoutQueue();
    });
  }

  /** Takes no more. */
  async pause(): Promise<void> {
    this.isStopping = true;
    await this.worker.pause(true);
  }

  /** Resolves when the turns under way are over. */
  async idle(): Promise<void> {
    await Promise.all(this.active);
  }

  async close(): Promise<void> {
    await this.worker.close(true);
    this.connection.disconnect();
  }

  private takeOne(): Promise<boolean> {
    const turn = this.take()
      .catch((error: Error) => {
        this.options.log.debug(`A turn was missed: ${error.message}`);
        return false;
      })
      .finally(() => this.active.delete(turn));
    this.active.add(turn);
    return turn;
  }

  /** A full Redis refuses to hand out jobs, and BullMQ would ask again at once. Accepted solves must still end. */
  private async goOnWithoutQueue(): Promise<void> {
    await this.worker.pause(true);
    const drain = async () => {
      while (!this.isStopping && (await this.takeOne()));
    };
    for (let busy = this.active.size; busy < this.options.concurrency; busy++) void drain();
    await sleep(RETRY_MS);
    if (!this.isStopping) await this.worker.resume();
  }
}
