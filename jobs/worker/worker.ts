import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WaitingError } from 'bullmq';
import { newId } from '../ids.js';
import { Consumer, type ConsumerOptions, type SolveJob } from '../queue/consumer.js';
import { messageOf, Refusal } from '../refusal.js';
import type { Store } from '../store/store.js';
import { ThreadPool } from '../threads/pool.js';
import type { Thread } from '../threads/thread.js';
import { Attempt, Halt } from './attempt.js';
import { persist } from './reporter.js';
import type { SolveThreadData } from './solve-thread.js';

export interface WorkerOptions extends ConsumerOptions {
  store: Store;
  plugins: string[];
  cores: number;
  heapMb: number;
  maxMemoryBytes: number;
  checkpointSeconds: number;
}

export interface SolveWorker {
  /** Lets short solves finish, and hands the others back. */
  stop(): Promise<void>;
}

const FINISH_MS = 1000;
const HAND_BACK_MS = 3000;
/** A solve keeps its arrays outside the heap, so more would only be filled with garbage. */
const YOUNG_HEAP_MB = 12;

/** Resolves when `work` has, or after `ms`. */
const within = (ms: number, work: Promise<unknown>) => Promise.race([work, sleep(ms, null, { ref: false })]);

/** Costs the job none of its attempts. If Redis is away, its lock runs out instead. */
async function giveBack(job: SolveJob): Promise<never> {
  await job.moveToWait(job.token).catch(() => undefined);
  throw new WaitingError();
}

export async function startWorker(options: WorkerOptions): Promise<SolveWorker> {
  const { store, concurrency, plugins, heapMb, maxMemoryBytes, checkpointSeconds, leaseMs, log } = options;
  const running = new Int32Array(new SharedArrayBuffer(4));
  const cores = Math.min(concurrency, options.cores);
  const data: SolveThreadData = { plugins, maxMemoryBytes, checkpointSeconds, cores, running };
  const entry = new URL('./solve-thread.js', import.meta.url);
  const pool = new ThreadPool(concurrency, { entry, data, heapMb, youngHeapMb: YOUNG_HEAP_MB });
  await pool.warm().catch((error) => {
    pool.close();
    throw error;
  });

  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const context = { store, log, leaseMs, stopping: stopping.signal };
  const active = new Set<Promise<unknown>>();
  let isTaking = true;

  async function runOn(thread: Thread, job: SolveJob): Promise<void> {
    // No solve is claimed for a thread that cannot start, as when a plugin's file has gone.
    await thread.started.catch(async (error: unknown) => {
      if (isTaking) log.error(`A solve thread did not start: ${messageOf(error)}`);
      await sleep(FINISH_MS);
    });
    if (!isTaking || !thread.isAlive) return giveBack(job);
    const hold = { id: job.id!, tenant: job.data.tenant, token: newId() };
    try {
      const claim = await persist(() => store.attempts.claim(hold), stopping.signal);
      if (claim) await new Attempt(job, claim, thread, context).run();
    } catch (error) {
      // A write is given up only because the worker stops.
      if (error instanceof Halt || error instanceof Refusal) return giveBack(job);
      throw error;
    }
  }

  const consumer = new Consumer(options, async (job) => {
    const work = pool.use((thread) => runOn(thread, job));
    Atomics.store(running, 0, active.add(work).size);
    await work.finally(() => {
      active.delete(work);
      Atomics.store(running, 0, active.size);
    });
  });

  return {
    async stop() {
      isTaking = false;
      const drained = Promise.allSettled([consumer.drain(), ...active]);
      await within(FINISH_MS, drained);
      stopping.abort();
      await within(HAND_BACK_MS, drained);
      pool.close();
      await within(FINISH_MS, consumer.close());
    },
  };
}
