import { Thread, type ThreadOptions } from './thread.js';

/** An idle thread collects no garbage, so one that has handled this much is replaced. */
export const LARGE_TASK_BYTES = 64 * 2 ** 20;

/** A thread for each piece of work, of which `size` are kept warm. Callers limit how much runs at once. */
export class ThreadPool {
  private readonly all = new Set<Thread>();
  private readonly idle: Thread[] = [];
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
    const thread = this.living(this.idle.pop() ?? this.spawn());
    try {
      return await work(thread);
    } finally {
      if (this.idle.length < this.size) this.idle.push(this.living(thread));
      else this.drop(thread);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const thread of this.all) thread.end();
  }

  private living(thread: Thread): Thread {
    if (thread.isAlive || this.isClosed) return thread;
    this.drop(thread);
    return this.spawn();
  }

  private drop(thread: Thread): void {
    thread.end();
    this.all.delete(thread);
  }

  private spawn(): Thread {
    const thread = new Thread(this.options);
    this.all.add(thread);
    if (this.isClosed) thread.end();
    return thread;
  }
}
