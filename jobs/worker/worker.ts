import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import type { Logger } from 'pino';
import { connect } from '../redis/connection.js';
import { QUEUE_NAME } from '../store/lua/prelude.js';
import type { Store } from '../store/store.js';
import { ThreadPool } from '../threads/pool.js';
import type { Thread } from '../threads/thread.js';
import { Attempt } from './attempt.js';
import type { SolveThreadData } from './solve-thread.js';

export interface WorkerOptions {
  store: Store;
  url: string;
  prefix: string;
  concurrency: number;
  plugins: string[];
  heapMb: number;
  checkpointSeconds: number;
  log: Logger;
}

export interface SolveWorker {
  /** Lets short solves finish, and hands the others back. */
  stop(): Promise<void>;
}

const FINISH_MS = 1000;
const HAND_BACK_MS = 3000;

/** Resolves when `work` has, or after `ms`. */
const within = (ms: number, work: Promise<unknown>) => Promise.race([work, sleep(ms, null, { ref: false })]);

/** Calls `takeTurn` for each BullMQ job. Returns how to stop. */
function consumeTurns({ url, prefix, concurrency, log }: WorkerOptions, takeTurn: () => Promise<void>) {
  const connection = connect(url, { maxRetriesPerRequest: null });
  const worker = new Worker(QUEUE_NAME, takeTurn, {
    connection,
    prefix,
    concurrency,
    removeOnComplete: { count: 0 },
    removeOnFail: { count: 0 },
    runRetryDelay: 500,
    // The store reports an evicting Redis itself, in the log.
    skipVersionCheck: true,
  });
  // Outages are logged by the store, and a turn that is lost is replaced by the janitor.
  worker.on('error', (error) => log.debug(`BullMQ: ${error.message}`));
  return {
    pause: () => worker.pause(true),
    async close() {
      await within(FINISH_MS, worker.close());
      connection.disconnect();
    },
  };
}

export async function startWorker(options: WorkerOptions): Promise<SolveWorker> {
  const { store, concurrency, plugins, heapMb, checkpointSeconds, log } = options;
  const running = new Int32Array(new SharedArrayBuffer(4));
  const cores = Math.min(concurrency, availableParallelism());
  const data: SolveThreadData = { plugins, checkpointSeconds, cores, running };
  const entry = new URL('./solve-thread.js', import.meta.url);
  const pool = new ThreadPool(concurrency, { entry, data, heapMb });
  await pool.warm().catch((error) => {
    pool.close();
    throw error;
  });

  const stopping = new AbortController();
  const context = { store, log, graceMs: store.attempts.leaseMs / 2, stopping: stopping.signal };
  const attempts = new Set<Attempt>();
  const turns = new Set<Promise<void>>();

  async function runNextSolve(thread: Thread): Promise<void> {
    await thread.started;
    const claim = stopping.signal.aborted ? null : await store.attempts.claim();
    if (!claim) return;
    const attempt = new Attempt(claim, thread, context);
    Atomics.store(running, 0, attempts.add(attempt).size);
    if (stopping.signal.aborted) attempt.handBack();
    await attempt.run();
    attempts.delete(attempt);
    Atomics.store(running, 0, attempts.size);
  }

  const consumer = consumeTurns(options, async () => {
    const turn = pool.use(runNextSolve).catch((error) => log.warn(`A turn was missed: ${error.message}`));
    turns.add(turn);
    await turn;
    turns.delete(turn);
  });

  return {
    async stop() {
      await consumer.pause();
      await within(FINISH_MS, Promise.all(turns));
      stopping.abort();
      for (const attempt of attempts) attempt.handBack();
      await within(HAND_BACK_MS, Promise.all(turns));
      pool.close();
      await consumer.close();
    },
  };
}
