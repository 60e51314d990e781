interface Waiter {
  tenant: string;
  start(): void;
}

/**
 * Lets `size` tasks run at once, and beyond that one of each tenant that has none running. So a tenant
 * waits only behind its own tasks. A place that comes free goes to the tenant that has the fewest.
 */
export class Shares {
  private readonly running = new Map<string, number>();
  private readonly waiting: Waiter[] = [];
  private total = 0;

  constructor(private readonly size: number) {}

  async run<T>(tenant: string, task: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.push({ tenant, start });
      this.admit();
    });
    try {
      return await task();
    } finally {
      this.count(tenant, -1);
      this.admit();
    }
  }

  private admit(): void {
    const held = ({ tenant }: Waiter) => this.running.get(tenant) ?? 0;
    while (this.waiting.length > 0) {
      const next = this.waiting.reduce((best, waiter) => (held(waiter) < held(best) ? waiter : best));
      if (held(next) > 0 && this.total >= this.size) return;
      this.waiting.splice(this.waiting.indexOf(next), 1);
      this.count(next.tenant, 1);
      next.start();
    }
  }

  private count(tenant: string, change: number): void {
    this.total += change;
    this.running.set(tenant, (this.running.get(tenant) ?? 0) + change);
  }
}
