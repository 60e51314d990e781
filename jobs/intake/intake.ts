import type { Registry } from '../../src/catalog/registry.js';
import { Refusal } from '../refusal.js';
import { asBuffer } from '../store/pack.js';
import { hasEnded } from '../store/records.js';
import type { Store } from '../store/store.js';
import { LARGE_TASK_BYTES, ThreadPool } from '../threads/pool.js';
import { OutOfMemory, type Thread } from '../threads/thread.js';
import { isGzip } from './body.js';
import { isForm } from './form.js';
import type { Fetch, Reference } from './prepare.js';
import { Shares } from './shares.js';
import { type IntakeLimits, perform, type TaskInput, type TaskName, type TaskOutput } from './tasks.js';

export interface IntakeOptions {
  store: Store;
  registry: Registry;
  plugins: string[];
  cores: number;
  limits: IntakeLimits & { maxReadSeconds: number };
}

/** `bytes` is how much a task handles, as far as is known; `isBounded`, that it cannot be much more. */
export interface TaskSize {
  bytes: number;
  isBounded: boolean;
}

/** Up to here a task takes about a millisecond. */
const INLINE_BYTES = 32 * 1024;

/** A few characters can stand for much data: a reference, a formula, encoded indices, or a size of three digits. */
const MAY_EXPAND =
  /\\u|\0|"(dataset|startFrom|model)"|ndices"\s*:\s*\{|"(dimension|rows|cols|shape|size|classes|indices)"\s*:[^:]*?\d(\d\d|[eE])/;

export function sizeOfProblem(body: Uint8Array): TaskSize {
  const isShort = body.length <= INLINE_BYTES && !isGzip(body) && !isForm(body);
  return { bytes: body.length, isBounded: isShort && !MAY_EXPAND.test(asBuffer(body).toString('latin1')) };
}

/** Runs the API's tasks so that none holds up its event loop. */
export class Intake {
  private readonly pool: ThreadPool;
  private readonly shares: Shares;

  constructor(private readonly options: IntakeOptions) {
    const { plugins, limits, cores } = options;
    const entry = new URL('./intake-thread.js', import.meta.url);
    const threads = Math.max(2, Math.min(8, cores >> 1));
    this.shares = new Shares(threads);
    this.pool = new ThreadPool(threads, { entry, data: { plugins, limits }, heapMb: limits.heapMb });
  }

  run<Name extends TaskName>(
    tenant: string,
    name: Name,
    input: TaskInput<Name>,
    size: TaskSize,
  ): Promise<TaskOutput<Name>> {
    const { registry, limits } = this.options;
    const fetch: Fetch = (reference) => this.fetch(tenant, reference);
    if (size.isBounded && size.bytes <= INLINE_BYTES)
      return perform({ name, input }, { registry, limits, fetch });
    const runOn = async (thread: Thread) => {
      const limit = `${limits.maxReadSeconds} s (NEARPOINT_MAX_READ_SECONDS)`;
      const giveUp = () =>
        thread.end(new Refusal('too-large', `The request takes longer to read than ${limit}.`));
      const timer = setTimeout(giveUp, 1000 * limits.maxReadSeconds);
      try {
        return await thread.run<TaskOutput<Name>>({ name, input }, { answer: fetch });
      } catch (error) {
        if (error instanceof OutOfMemory)
          throw new Refusal('too-large', `The request is too large: ${error.message}.`);
        throw error;
      } finally {
        clearTimeout(timer);
        if (size.bytes > LARGE_TASK_BYTES) thread.end();
      }
    };
    return this.shares.run(tenant, () => this.pool.use(runOn));
  }

  close(): void {
    this.pool.close();
  }

  private async fetch(tenant: string, { kind, id }: Reference): ReturnType<Fetch> {
    const { datasets, solves, blobs } = this.options.store;
    const missing = `there is no such ${kind}; it may have expired or been deleted`;
    if (kind === 'dataset') return (await datasets.use(tenant, id)) ?? missing;
    const found = await solves.find(tenant, id, true);
    if (!found) return missing;
    if (found.vectors) return (await blobs.load(tenant, found.vectors)) ?? missing;
    return hasEnded(found.solve.status) ? 'that solve ended without an x' : 'that solve has not ended yet';
  }
}
