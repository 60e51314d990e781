import { Thread, type ThreadOptions } from './thread.js';

/** An idle thread collects no garbage, so one that has handled this much is replaced. */
export const LARGE_TASK_BYTES = 64 * 2 ** 20;

/** Up to `size` threads, kept warm between tasks and replaced when they end. */
export class ThreadPool {
  private readonly all = new Set<Thread>();
  private readonly idle: Thread[] = [];
  private readonly waiting: ((thread: Thread) => void)[] = [];
  private isClosed = false;

  constructor(
    private readonly size: number,
    private readonly options: ThreadOptions,
  ) {}

  /** Starts every thread now, rather than when it is first needed. */
  async warm(): Promise<void> {
    while (this.all.size < this.size) this.idle.push(this.spawn());
    await Promise.all(this.idle.map((thread) => thread.started));
  }

  async use<T>(work: (thread: Thread) => Promise<T>): Promise<T> {
    const free = this.idle.pop() ?? (this.all.size < this.size ? this.spawn() : undefined);
    const thread = this.living(free ?? (await new Promise<Thread>((resolve) => this.waiting.push(resolve))));
    try {
      return await work(thread);
    } finally {
      const next = this.living(thread);
      const waiter = this.waiting.shift();
      if (waiter) waiter(next);
      else this.idle.push(next);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const thread of this.all) thread.end();
  }

  private living(thread: Thread): Thread {
    if (thread.isAlive || this.isClosed) return thread;
    this.all.delete(thread);
    return this.spawn();
  }

  private spawn(): Thread {
    const thread = new Thread(this.options);
    this.all.add(thread);
    if (this.isClosed) thread.end();
    return thread;
  }
}
