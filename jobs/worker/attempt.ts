import { UnrecoverableError } from 'bullmq';
import type { Logger } from 'pino';
import type { SolveJob } from '../queue/consumer.js';
import { MOST_CRASHES } from '../queue/queue.js';
import { messageOf, Refusal } from '../refusal.js';
import { type Claim, type Conclusion, failure, type Progress, type Standing } from '../store/attempts.js';
import { storedSize } from '../store/blobs.js';
import type { Store } from '../store/store.js';
import { LARGE_TASK_BYTES } from '../threads/pool.js';
import type { Thread } from '../threads/thread.js';
import { persist, Reporter } from './reporter.js';
import type { Solved, SolveTask } from './solve-thread.js';

export interface AttemptContext {
  store: Store;
  log: Logger;
  leaseMs: number;
  /** Aborted when the worker hands its solves back: writes are then no longer repeated. */
  stopping: AbortSignal;
}

/** Roughly what a result and checkpoints leave behind in the thread. */
const BYTES_PER_VARIABLE = 64;
const NO_PROGRESS: Progress = { entries: [] };

/** Why a solve was stopped before its end. */
export class Halt extends Error {
  constructor(readonly reason: 'lost' | 'shutdown' | 'cancel' | 'time-limit') {
    super(reason);
  }
}

/** One run of one solve on one thread, from its claim to its end or its return to the queue. */
export class Attempt {
  private readonly reporter: Reporter;
  private readonly halted = new AbortController();
  private cancelledAt = Infinity;
  private deadline = Infinity;
  private isSolving = true;
  private latest?: Progress['latest'];

  constructor(
    private readonly job: SolveJob,
    private readonly claim: Claim,
    private readonly thread: Thread,
    private readonly context: AttemptContext,
  ) {
    this.reporter = new Reporter(
      (progress) => this.persist(() => context.store.attempts.report(claim, progress)),
      (standing) => this.heed(standing),
      (error) => this.halt(error),
    );
  }

  /** Settles as the job should, once the record says the same; but on shutdown it rejects with its `Halt`. */
  async run(): Promise<void> {
    const { store, leaseMs, stopping } = this.context;
    const { id, problem, about, isCancelled, tookOver } = this.claim;
    if (tookOver) this.log('warn', 'solve lost its worker');
    this.thread.isCancelled = isCancelled;
    const stopListening = store.notices.listen('cancel', id, () => this.heed('cancel'));
    const heartbeat = setInterval(() => this.beat(), leaseMs / 20);
    const handBack = () => this.halt(new Halt('shutdown'));
    if (stopping.aborted) handBack();
    stopping.addEventListener('abort', handBack);
    try {
      await this.solve().then(
        (solved) => this.deliver(solved),
        (error) => this.recover(error),
      );
    } finally {
      clearInterval(heartbeat);
      stopListening();
      stopping.removeEventListener('abort', handBack);
      if (storedSize(problem) + BYTES_PER_VARIABLE * about.dimension > LARGE_TASK_BYTES) this.thread.end();
    }
  }

  private async solve(): Promise<Solved> {
    const { signal } = this.halted;
    try {
      const task = await persist(() => this.load(), signal);
      this.deadline = performance.now() + 1000 * this.claim.about.timeLimitSeconds;
      const onNote = (progress: Progress) => {
        this.latest = progress.latest;
        this.reporter.add(progress);
      };
      return await this.thread.run<Solved>(task, { onNote });
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      this.isSolving = false;
      await this.reporter.drained();
    }
  }

  private async load(): Promise<SolveTask> {
    const { tenant, batch, tracedTo, ...stored } = this.claim;
    const { blobs, handover } = this.context.store;
    const handed = handover?.take(stored.id);
    const problem = handed
      ? { head: new Uint8Array(stored.problem.head), blobs: handed }
      : await blobs.load(tenant, stored.problem);
    const checkpoint = stored.checkpoint && (await blobs.load(tenant, stored.checkpoint));
    if (!problem) throw new Error('its problem is missing from the store');
    return { problem, checkpoint, batch, tracedTo };
  }

  /** Learns of a cancel whose notice was lost, shows progress in the job, and ends a deaf thread. */
  private beat(): void {
    const { store, leaseMs } = this.context;
    store.attempts.report(this.claim, NO_PROGRESS).then(
      (standing) => this.heed(standing),
      () => undefined,
    );
    if (this.latest) this.job.updateProgress({ ...this.latest }).catch(() => undefined);
    this.latest = undefined;
    const now = performance.now();
    if (now > this.cancelledAt + leaseMs / 2) this.halt(new Halt('cancel'));
    else if (now > this.deadline + 1.5 * leaseMs) this.halt(new Halt('time-limit'));
  }

  private heed(standing: Standing): void {
    if (standing === 'lost') this.halt(new Halt('lost'));
    if (standing !== 'cancel' || !this.isSolving) return;
    this.thread.isCancelled = true;
    this.cancelledAt = Math.min(this.cancelledAt, performance.now());
  }

  private halt(cause: unknown): void {
    if (!this.isSolving) return;
    this.halted.abort(cause);
    this.thread.end();
  }

  private deliver({ progress, summary, vectors }: Solved): Promise<void> {
    const status = summary.outcome === 'cancelled' ? 'cancelled' : 'completed';
    const { outcome, iterations, seconds } = summary;
    return this.finish({ status, result: { summary, vectors } }, progress, { outcome, iterations, seconds });
  }

  private async recover(error: unknown): Promise<void> {
    if (error instanceof Refusal && error.code === 'invalid-problem')
      return this.finish({
        status: 'failed',
        error: { code: error.code, message: error.message, ...error.details },
      });
    if (!(error instanceof Halt)) return this.crash(error);
    switch (error.reason) {
      case 'lost':
        return this.log('warn', 'solve was deleted or taken over');
      case 'cancel':
        return this.finish({ status: 'cancelled' });
      case 'time-limit': {
        const message = 'The solve ran on past its time limit, and had to be stopped without a result.';
        return this.finish({ status: 'failed', error: { code: 'unresponsive', message } });
      }
      case 'shutdown':
        await this.context.store.attempts.interrupt(this.claim, 'shutdown');
        this.log('info', 'solve handed back');
        throw error;
    }
  }

  /** BullMQ tries the job again, unless this was its last attempt. */
  private async crash(error: unknown): Promise<never> {
    const message = `The solve crashed ${MOST_CRASHES} times. The last time: ${messageOf(error)}`;
    const last = this.job.attemptsMade + 1 >= MOST_CRASHES ? failure('crashed', message) : undefined;
    await this.persist(() => this.context.store.attempts.interrupt(this.claim, 'crashed', last));
    this.log('error', 'solve crashed', { stack: (error as Error).stack ?? messageOf(error) });
    throw new Error(messageOf(error));
  }

  private async finish(conclusion: Conclusion, progress = NO_PROGRESS, facts: object = {}): Promise<void> {
    const { attempts } = this.context.store;
    const standing = await this.persist(() => attempts.finish(this.claim, progress, conclusion));
    if (standing === 'lost') return this.log('warn', 'solve was deleted or taken over');
    const error = conclusion.status === 'failed' ? conclusion.error : undefined;
    this.log('info', 'solve ended', { status: conclusion.status, code: error?.code, ...facts });
    if (error) throw new UnrecoverableError(error.message);
  }

  private persist<T>(work: () => Promise<T>): Promise<T> {
    return persist(work, this.context.stopping);
  }

  private log(level: 'info' | 'warn' | 'error', message: string, facts: object = {}): void {
    const { id: solveId, requestId, tenant, attempt } = this.claim;
    this.context.log[level]({ solveId, requestId, tenant, attempt, ...facts }, message);
  }
}
