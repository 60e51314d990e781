import { explain, isAbort } from '../api/client.js';
import { el, fill } from './dom.js';
import { hint, notice } from './parts.js';

/** Runs one of the user's actions at a time, and shows that it is under way or why it failed. */
export class Activity {
  readonly element = el('div', { className: 'activity', ariaLive: 'polite' });
  private isBusy = false;

  /** `work` may return a message to leave in place. */
  async run(doing: string, work: () => Promise<Node | void>): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    fill(this.element, hint(doing));
    try {
      fill(this.element, (await work()) ?? null);
    } catch (error) {
      this.fail(error);
    } finally {
      this.isBusy = false;
    }
  }

  readonly fail = (error: unknown): void =>
    fill(this.element, !isAbort(error) && notice('bad', explain(error)));

  clear(): void {
    if (!this.isBusy) fill(this.element);
  }
}
