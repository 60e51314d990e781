// Each open solve is one BullMQ job, under the solve's id. The record is changed first and the job after it;
// `mendJobs` repairs what a crash between the two leaves.
import { Job, type JobsOptions, Queue } from 'bullmq';
import { type Database, type Extras, inSteps } from '../store/database.js';
import type { Script } from '../store/lua/script.js';
import { BEHIND, type Move, REMOVE } from './priorities.js';

export const QUEUE_NAME = 'solves';
export const MOST_CRASHES = 3;

export interface SolveJobData {
  tenant: string;
}

export interface NewJob extends SolveJobData {
  id: string;
  priority: number;
}

const JOB_NAME = 'solve';
/** A failed job stays as long as its solve, for operators to see. */
const JOB_OPTIONS: JobsOptions = {
  attempts: MOST_CRASHES,
  removeOnComplete: true,
  removeOnFail: { count: 1000 },
  stackTraceLimit: 1,
};

export class SolveQueue {
  readonly jobs: Queue<SolveJobData>;

  constructor(private readonly db: Database) {
    this.jobs = this.open(QUEUE_NAME);
  }

  /** Runs a script that ends in `reply`, and then moves the jobs as it asks. */
  async run<T>(script: Script, input: SolveJobData & Record<string, unknown>, extras?: Extras): Promise<T> {
    const [value, moves] = await this.db.run<[T, Move[]]>(script, input, extras);
    await this.move(input.tenant, moves);
    return value;
  }

  /** Never rejects: the change of the record stands, whatever becomes of its jobs. */
  async move(tenant: string, moves: Move[]): Promise<void> {
    const apply = async ([id, priority]: Move) =>
      priority === REMOVE ? this.jobs.remove(String(id)) : this.place({ tenant, id: String(id), priority });
    await Promise.allSettled(moves.map(apply));
  }

  /** Adds the jobs of new solves; one that is there already is left alone. */
  async add(jobs: NewJob[]): Promise<void> {
    await inSteps(jobs, async (step) => {
      const described = step.map(({ id, tenant, priority }) => ({
        name: JOB_NAME,
        data: { tenant },
        opts: { ...JOB_OPTIONS, jobId: id, priority },
      }));
      const [{ name, data, opts }] = described;
      await this.db.send<unknown>(() =>
        step.length > 1 ? this.jobs.addBulk(described) : this.jobs.add(name, data, opts),
      );
      // Should this be lost, the sweep only adds the jobs again.
      const ids = step.map(({ id }) => id);
      this.db.send((redis) => redis.zrem(`${this.db.prefix}unqueued`, ids)).catch(() => undefined);
    });
  }

  /** Gives a job its priority, adding it if need be. One that goes back from the front stays first there. */
  async place(wanted: NewJob): Promise<void> {
    const { id, tenant, priority } = wanted;
    const job = new Job(this.jobs, JOB_NAME, { tenant }, {}, id);
    await job.changePriority({ priority, lifo: priority >= BEHIND }).catch(() => this.add([wanted]));
  }

  async obliterate(name: string): Promise<void> {
    const queue = this.open(name);
    await this.db.send(() => queue.obliterate({ force: true })).finally(() => queue.close());
  }

  private open(name: string): Queue<SolveJobData> {
    const queue = new Queue<SolveJobData>(name, {
      connection: this.db.redis,
      prefix: this.db.prefix.slice(0, -1),
      // The store opens while Redis is away, and reports its faults and settings itself.
      skipWaitingForReady: true,
      skipVersionCheck: true,
      skipMetasUpdate: true,
    });
    return queue.on('error', () => undefined);
  }
}
