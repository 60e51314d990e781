import type { Logger } from 'pino';
import { messageOf, Refusal } from '../refusal.js';
import type { Database } from './database.js';
import { TAKE_CHORE } from './lua/housekeeping.js';

type Work = () => Promise<unknown>;

/** Repeats chores, each on its own, so that one which waits for the blob store holds up no other. */
export class Janitor {
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private isStopped = false;

  constructor(
    private readonly db: Database,
    private readonly periodMs: number,
    private readonly log: Logger,
  ) {}

  /** Resolves after the first time. */
  async repeat(chore: string, work: Work): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Refusal)) this.log.error(`The chore "${chore}" failed: ${messageOf(error)}`);
    }
    if (!this.isStopped)
      this.timers.set(
        chore,
        setTimeout(() => this.repeat(chore, work), this.periodMs),
      );
  }

  /** Every process offers to do it, so that it depends on none. Two at once do no harm. */
  share(chore: string, work: Work): void {
    const input = { chore, periodMs: Math.floor(0.9 * this.periodMs) };
    void this.repeat(chore, async () => (await this.db.run(TAKE_CHORE, input)) && work());
  }

  stop(): void {
    this.isStopped = true;
    for (const timer of this.timers.values()) clearTimeout(timer);
  }
}
