import { newId } from '../ids.js';
import type { Claim } from '../store/attempts.js';
import type { Thread } from '../threads/thread.js';
import { Attempt, type AttemptContext, type Recording } from './attempt.js';

/** A turn goes on to further solves for this long, so that short ones share the cost of a job. */
const TURN_MS = 100;
/** No solve waits longer than this for the others of its group, to start or to be recorded. */
const GROUP_MS = 20;
const LARGEST_GROUP = 8;
const LINGER_MS = 20;

/**
 * Runs solves on threads. Switching to a thread or to Redis costs more than a small solve, so while
 * solves prove short and more are waiting, they are claimed, sent and recorded in groups.
 */
export class Runner {
  /** For each thread at work, the attempts that it has been sent. */
  private readonly groups = new Set<Set<Attempt>>();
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
    let mayLinger = false;
    try {
      while (this.isTaking && thread.isAlive && performance.now() < until) {
        const wanted = this.groupSize;
        const claims = await (mayLinger
          ? this.claimSoon(wanted)
          : this.context.store.attempts.claim(newId(), wanted, 0));
        const isFull = claims.length === wanted;
        if (!isFull) this.groupSize = Math.max(1, claims.length);
        if (claims.length === 0) return false;
        mayLinger = await this.runGroup(claims, thread, writes);
        if (mayLinger && isFull) this.groupSize = Math.min(LARGEST_GROUP, wanted + 1);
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
    for (const group of this.groups) for (const attempt of group) attempt.handBack();
  }

  /** Waits a moment for a solve, which then needs no job of its own. */
  private async claimSoon(most: number): Promise<Claim[]> {
    const { attempts, notices } = this.context.store;
    const turn = newId();
    let wake!: () => void;
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const stopListening = notices.listen('wake', turn, wake);
    const timer = setTimeout(wake, LINGER_MS);
    try {
      const claims = await attempts.claim(turn, most, LINGER_MS);
      if (claims.length > 0) return claims;
      await woken;
      return await attempts.claim(turn, this.isTaking ? most : 0, 0);
    } finally {
      clearTimeout(timer);
      stopListening();
    }
  }

  /** Adds its writes to `writes` unawaited, so that they travel with the next claims. */
  private async runGroup(unsent: Claim[], thread: Thread, writes: Promise<unknown>[]): Promise<boolean> {
    const sent = new Set<Attempt>();
    const recordings: Recording[] = [];
    const settle = () => {
      for (const record of recordings.splice(0)) writes.push(record());
      // If Redis is away, the lease runs out instead.
      for (const claim of unsent.splice(0))
        writes.push(this.context.store.attempts.release(claim).catch(() => null));
    };
    let isQuick = true;
    const overdue = setTimeout(() => {
      isQuick = false;
      this.groupSize = 1;
      for (const attempt of [...sent].slice(1)) attempt.withdraw();
      settle();
    }, GROUP_MS);
    const run = async (claim: Claim) => {
      const attempt = new Attempt(claim, thread, this.context);
      sent.add(attempt);
      recordings.push(await attempt.run());
      sent.delete(attempt);
      if (!isQuick) settle();
    };
    Atomics.store(this.running, 0, this.groups.add(sent).size);
    while (unsent.length > 0 && thread.isAlive && this.isTaking) await Promise.all(takeNext(unsent).map(run));
    this.groups.delete(sent);
    Atomics.store(this.running, 0, this.groups.size);
    clearTimeout(overdue);
    settle();
    return isQuick;
  }
}

/** Small solves go to a thread together. One with arrays to load goes alone, so that memory holds only its. */
function takeNext(claims: Claim[]): Claim[] {
  const large = claims.findIndex(({ problem, checkpoint }) => problem.blobIds || checkpoint);
  return claims.splice(0, large < 0 ? claims.length : Math.max(1, large));
}
