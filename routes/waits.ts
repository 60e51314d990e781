import type { FastifyReply } from 'fastify';
import { Refusal } from '../jobs/refusal.js';
import type { Notices, Topic } from '../jobs/store/notices.js';

/** Covers a notice that was lost. */
const POLL_MS = 1000;

/** A request that is held open for news of one solve or batch. */
export class Wait {
  /** What came with the latest notice, if anything. */
  enclosure?: Buffer;
  private hasNews = false;
  private wake?: () => void;

  constructor(private deadline: number) {}

  /** Its time is up, the client has gone, or the service is stopping. */
  get isOver(): boolean {
    return performance.now() >= this.deadline;
  }

  readonly notify = (enclosure?: Buffer): void => {
    if (enclosure?.length) this.enclosure = enclosure;
    this.hasNews = true;
    this.wake?.();
  };

  end(): void {
    this.deadline = 0;
    this.notify();
  }

  /** Resolves when it is worth looking again. */
  async next(): Promise<void> {
    if (!this.hasNews)
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.min(POLL_MS, this.deadline - performance.now()));
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    this.hasNews = false;
  }

  /** Reads until `isDone` or the wait is over. While Redis is away, what was read last stands. */
  async until<T>(known: T, isDone: (value: T) => boolean, read: () => Promise<T>): Promise<T> {
    while (!isDone(known) && !this.isOver) {
      await this.next();
      known = await read().catch((error: unknown) => {
        if (error instanceof Refusal && error.code === 'unavailable') return known;
        throw error;
      });
    }
    return known;
  }
}

/** The open waits and event streams of this API instance. */
export class Waits {
  private readonly byTenant = new Map<string, Set<Wait>>();
  private isClosing = false;

  constructor(
    private readonly notices: Notices,
    private readonly maxWaits: number,
  ) {}

  get size(): number {
    return [...this.byTenant.values()].reduce((total, waits) => total + waits.size, 0);
  }

  /** Open it before the first read, so that no news falls between. It closes with the reply. */
  open(reply: FastifyReply, id: string, seconds: number, topics: Topic[] = ['ended']): Wait {
    if (seconds === 0 || this.isClosing || reply.raw.destroyed) return new Wait(0);
    const { tenant } = reply.request;
    const waits = this.byTenant.get(tenant) ?? new Set();
    if (waits.size >= this.maxWaits) {
      const message = `You may hold ${this.maxWaits} waits and event streams open (NEARPOINT_MAX_WAITS).`;
      throw new Refusal('quota-exceeded', message);
    }
    const wait = new Wait(performance.now() + 1000 * seconds);
    this.byTenant.set(tenant, waits.add(wait));
    const listening = topics.map((topic) => this.notices.listen(topic, id, wait.notify));
    reply.raw.once('close', () => {
      for (const stop of listening) stop();
      waits.delete(wait);
      wait.end();
    });
    return wait;
  }

  /** For a wait that the client did not ask for, and so must not be refused over. */
  openIfRoom(reply: FastifyReply, id: string, seconds: number): Wait {
    const held = this.byTenant.get(reply.request.tenant)?.size ?? 0;
    return this.open(reply, id, held < this.maxWaits ? seconds : 0);
  }

  /** Makes every open request answer with what it knows. */
  close(): void {
    this.isClosing = true;
    for (const waits of this.byTenant.values()) for (const wait of waits) wait.end();
  }
}
