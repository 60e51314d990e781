import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../store/store.js';
import { ThreadPool } from '../threads/pool.js';
import type { Thread } from '../threads/thread.js';
import { Runner } from './runner.js';
import type { SolveThreadData } from './solve-thread.js';
import { type TurnOptions, Turns } from './turns.js';

export interface WorkerOptions extends TurnOptions {
  store: Store;
  plugins: string[];
  cores: number;
  heapMb: number;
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

export async function startWorker(options: WorkerOptions): Promise<SolveWorker> {
  const { store, concurrency, plugins, heapMb, checkpointSeconds, log } = options;
  const running = new Int32Array(new SharedArrayBuffer(4));
  const cores = Math.min(concurrency, options.cores);
  const data: SolveThreadData = { plugins, checkpointSeconds, cores, running };
  const entry = new URL('./solve-thread.js', import.meta.url);
  const pool = new ThreadPool(concurrency, { entry, data, heapMb, youngHeapMb: YOUNG_HEAP_MB });
  await pool.warm().catch((error) => {
    pool.close();
    throw error;
  });

  const stopping = new AbortController();
  const context = { store, log, graceMs: store.attempts.leaseMs / 2, stopping: stopping.signal };
  const runner = new Runner(context, running);

  async function takeTurn(thread: Thread): Promise<boolean> {
    // No solve is claimed for a thread that cannot start, as when a plugin's file has gone.
    await thread.started.catch(async (error: Error) => {
      if (stopping.signal.aborted) throw error;
      log.error(`A solve thread did not start: ${error.message}`);
      await sleep(FINISH_MS);
      throw error;
    });
    return runner.takeTurn(thread);
  }

  const turns = new Turns(options, () => pool.use(takeTurn));

  return {
    async stop() {
      runner.stopTaking();
      await turns.pause();
      await within(FINISH_MS, turns.idle());
      stopping.abort();
      runner.handBackAll();
      await within(HAND_BACK_MS, turns.idle());
      pool.close();
      await within(FINISH_MS, turns.close());
    },
  };
}
