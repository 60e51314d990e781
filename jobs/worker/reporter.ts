import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../refusal.js';
import type { Progress, Standing } from '../store/attempts.js';

const RETRY_MS = 250;

/** Repeats `work` for as long as Redis or the blob store is away, or until `giveUp`. */
export async function persist<T>(work: () => Promise<T>, giveUp: AbortSignal): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Refusal) || giveUp.aborted) throw error;
      await sleep(RETRY_MS);
    }
  }
}

/**
 * Sends a solve's progress in order, one write at a time, merging what piles up meanwhile. A block of the
 * trace never spans a checkpoint, so that the trace can be cut back to exactly there.
 */
export class Reporter {
  private readonly backlog: Progress[] = [];
  private sending?: Promise<void>;

  constructor(
    private readonly send: (progress: Progress) => Promise<Standing>,
    private readonly onStanding: (standing: Standing) => void,
    private readonly onFault: (error: unknown) => void,
  ) {}

  add(progress: Progress): void {
    // Only the newest checkpoint is worth sending.
    if (progress.checkpoint) for (const earlier of this.backlog) delete earlier.checkpoint;
    const last = this.backlog.at(-1);
    if (last && !last.checkpoint) {
      last.entries.push(...progress.entries);
      last.latest = progress.latest ?? last.latest;
      last.checkpoint = progress.checkpoint;
    } else {
      this.backlog.push(progress);
    }
    this.sending ??= this.sendBacklog();
  }

  async drained(): Promise<void> {
    await this.sending;
  }

  private async sendBacklog(): Promise<void> {
    while (this.backlog.length > 0)
      await this.send(this.backlog.shift()!).then(this.onStanding, this.onFault);
    this.sending = undefined;
  }
}
