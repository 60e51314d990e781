import type { Logger } from 'pino';
import { messageOf, Refusal } from '../refusal.js';
import { type Claim, type Conclusion, type Progress, setback, type Standing } from '../store/attempts.js';
import { storedSize } from '../store/blobs.js';
import type { Store } from '../store/store.js';
import { LARGE_TASK_BYTES } from '../threads/pool.js';
import { Displaced, type Thread } from '../threads/thread.js';
import type { Ticket } from '../threads/ticket.js';
import { persist, Reporter } from './reporter.js';
import type { Solved, SolveTask } from './solve-thread.js';

export interface AttemptContext {
  store: Store;
  log: Logger;
  /** How long a solve may ignore a cancel before its thread is ended; for its time limit, thrice that. */
  graceMs: number;
  /** Aborted when the worker stops: writes are then no longer repeated. */
  stopping: AbortSignal;
}

/** Writes how an attempt ended. It never rejects. */
export type Recording = () => Promise<void>;

const MOST_CRASHES = 3;
/** Roughly what a result and checkpoints leave behind in the thread. */
const BYTES_PER_VARIABLE = 64;
const NO_PROGRESS: Progress = { entries: [] };

/** Why a solve was stopped before its end. */
class Halt extends Error {
  constructor(readonly reason: 'lost' | 'shutdown' | 'cancel' | 'time-limit') {
    super(reason);
  }
}

/** One run of one solve on one thread, from its claim to its end or its return to the queue. */
export class Attempt {
  private readonly reporter: Reporter;
  private readonly ticket: Ticket;
  private interrupt?: (cause: unknown) => void;
  private cancelledAt = Infinity;
  private deadline = Infinity;
  private isSolving = true;

  constructor(
    private readonly claim: Claim,
    private readonly thread: Thread,
    private readonly context: AttemptContext,
  ) {
    this.ticket = thread.newTicket();
    this.reporter = new Reporter(
      (progress) => this.persist(() => context.store.attempts.report(claim, progress)),
      (standing) => this.heed(standing),
      (error) => this.halt(error),
    );
  }

  /** Resolves as soon as the thread is done with it. The lease is kept until the recording has been made. */
  async run(): Promise<Recording> {
    const { store } = this.context;
    const { id, problem, about } = this.claim;
    if (this.claim.isCancelled) this.ticket.cancel();
    const stopListening = store.notices.listen('cancel', id, () => this.heed('cancel'));
    const heartbeat = setInterval(() => this.beat(), store.attempts.leaseMs / 20);
    const record = await this.solve().then(
      (solved) => () => this.deliver(solved),
      (error) => () => this.recover(error),
    );
    if (storedSize(problem) + BYTES_PER_VARIABLE * about.dimension > LARGE_TASK_BYTES)
      this.thread.end(new Displaced());
    return () =>
      record()
        // The lease then runs out, and the solve is queued again.
        .catch((error) => this.log('error', `solve could not be stored: ${messageOf(error)}`))
        .finally(() => {
          clearInterval(heartbeat);
          stopListening();
        });
  }

  /** Stops the solve, for another worker to continue from its checkpoint. */
  handBack(): void {
    this.halt(new Halt('shutdown'));
  }

  /** Gives the solve back to the queue, unless its thread has started it. */
  withdraw(): void {
    if (this.ticket.withdraw()) this.halt(new Displaced());
  }

  private async solve(): Promise<Solved> {
    const halted = new Promise<never>((_, reject) => (this.interrupt = reject));
    try {
      const task = await Promise.race([halted, this.persist(() => this.load())]);
      this.deadline = performance.now() + 1000 * this.claim.about.timeLimitSeconds;
      const onNote = (progress: Progress) => this.reporter.add(progress);
      return await Promise.race([halted, this.thread.run<Solved>(task, { onNote })]);
    } finally {
      this.isSolving = false;
      await this.reporter.drained();
    }
  }

  private async load(): Promise<SolveTask> {
    const { tenant, tracedTo, ...stored } = this.claim;
    const { blobs } = this.context.store;
    const problem = await blobs.load(tenant, stored.problem);
    const checkpoint = stored.checkpoint && (await blobs.load(tenant, stored.checkpoint));
    if (!problem) throw new Error('its problem is missing from Redis');
    return { problem, checkpoint, tracedTo, slot: this.ticket.slot };
  }

  /** Renews the lease, which also learns of a cancel whose notice was lost, and ends a deaf thread. */
  private beat(): void {
    const { store, graceMs } = this.context;
    store.attempts.report(this.claim, NO_PROGRESS).then(
      (standing) => this.heed(standing),
      () => undefined,
    );
    const now = performance.now();
    if (now > this.cancelledAt + graceMs) this.halt(new Halt('cancel'));
    else if (now > this.deadline + 3 * graceMs) this.halt(new Halt('time-limit'));
  }

  private heed(standing: Standing): void {
    if (standing === 'lost') this.halt(new Halt('lost'));
    if (standing !== 'cancel' || !this.isSolving) return;
    this.ticket.cancel();
    this.cancelledAt = Math.min(this.cancelledAt, performance.now());
  }

  private halt(cause: unknown): void {
    if (!this.isSolving) return;
    this.interrupt?.(cause);
    if (!this.ticket.withdraw()) this.thread.end(new Displaced());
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
    if (error instanceof Displaced) return this.giveBack();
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
        await this.context.store.attempts.handBack(this.claim, NO_PROGRESS);
        return this.log('info', 'solve handed back');
    }
  }

  private async giveBack(): Promise<void> {
    const { attempts } = this.context.store;
    await (this.ticket.withdraw()
      ? attempts.release(this.claim)
      : attempts.handBack(this.claim, NO_PROGRESS));
  }

  private async crash(error: unknown): Promise<void> {
    const message = `The solve crashed ${MOST_CRASHES} times. The last time: ${messageOf(error)}`;
    const crashed = setback('crashed', MOST_CRASHES, message);
    await this.persist(() => this.context.store.attempts.handBack(this.claim, NO_PROGRESS, crashed));
    this.log('error', 'solve crashed', { stack: (error as Error).stack ?? messageOf(error) });
  }

  private async finish(conclusion: Conclusion, progress = NO_PROGRESS, facts: object = {}): Promise<void> {
    const { attempts } = this.context.store;
    const standing = await this.persist(() => attempts.finish(this.claim, progress, conclusion));
    if (standing === 'lost') return this.log('warn', 'solve was deleted or taken over');
    const code = conclusion.status === 'failed' ? conclusion.error.code : undefined;
    this.log('info', 'solve ended', { status: conclusion.status, code, ...facts });
  }

  private persist<T>(work: () => Promise<T>): Promise<T> {
    return persist(work, this.context.stopping);
  }

  private log(level: 'info' | 'warn' | 'error', message: string, facts: object = {}): void {
    const { id: solveId, requestId, tenant, attempt } = this.claim;
    this.context.log[level]({ solveId, requestId, tenant, attempt, ...facts }, message);
  }
}
