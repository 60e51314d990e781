import type { Claim } from '../store/attempts.js';
import type { Thread } from '../threads/thread.js';
import { Attempt, type AttemptContext, type Recording } from './attempt.js';

/** A turn goes on to further solves for this long, so that short ones share the cost of a job. */
const TURN_MS = 100;
/** No solve waits longer than this for the others of its group, to start or to be recorded. */
const GROUP_MS = 20;
const LARGEST_GROUP = 8;

/**
 * Runs solves on threads. Switching between this process and Redis costs more than a small solve, so while
 * solves prove short and more are waiting, they are claimed and recorded in groups.
 */
export class Runner {
  private readonly attempts = new Set<Attempt>();
  private isTaking = true;
  private groupSize = 1;

  /** `running` tells the threads how many of them are at work. */
  constructor(
    private readonly context: AttemptContext,
    private readonly running: Int32Array,
  ) {}

  /** Resolves with whether more solves may be waiting. */
  async takeTurn(thread: Thread): Promise<boolean> {
    const writes: Promise<unknown>[] = [];
    const until = performance.now() + TURN_MS;
    try {
      while (this.isTaking && thread.isAlive && performance.now() < until) {
        const wanted = this.groupSize;
        const claims = await this.context.store.attempts.claim(wanted);
        const isFull = claims.length === wanted;
        if (!isFull) this.groupSize = Math.max(1, claims.length);
        if (claims.length === 0) return false;
        const wasQuick = await this.runGroup(claims, thread, writes);
        if (wasQuick && isFull) this.groupSize = Math.min(LARGEST_GROUP, wanted + 1);
      }
      return true;
    } finally {
      await Promise.all(writes);
    }
  }

  stopTaking(): void {
    this.isTaking = false;
  }

  handBackAll(): void {
    for (const attempt of this.attempts) attempt.handBack();
  }

  /** Adds its writes to `writes` unawaited, so that they travel with the next claims. */
  private async runGroup(unstarted: Claim[], thread: Thread, writes: Promise<unknown>[]): Promise<boolean> {
    const recordings: Recording[] = [];
    const settle = () => {
      for (const record of recordings.splice(0)) writes.push(record());
      // If Redis is away, the lease runs out instead.
      for (const claim of unstarted.splice(0))
        writes.push(this.context.store.attempts.release(claim).catch(() => null));
    };
    let isQuick = true;
    const overdue = setTimeout(() => {
      isQuick = false;
      this.groupSize = 1;
      settle();
    }, GROUP_MS);
    while (unstarted.length > 0 && thread.isAlive && this.isTaking)
      recordings.push(await this.run(unstarted.shift()!, thread));
    clearTimeout(overdue);
    settle();
    return isQuick;
  }

  private async run(claim: Claim, thread: Thread): Promise<Recording> {
    const attempt = new Attempt(claim, thread, this.context);
    Atomics.store(this.running, 0, this.attempts.add(attempt).size);
    const recording = await attempt.run();
    this.attempts.delete(attempt);
    Atomics.store(this.running, 0, this.attempts.size);
    return recording;
  }
}
