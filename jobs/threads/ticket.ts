const STARTED = 1;
const WITHDRAWN = 2;
const CANCELLED = 4;

/** Slots are used in turn, so there are many more than a thread ever holds tasks. */
export const TICKETS = 256;

/** The state of one task in shared memory, where a thread can read it in the middle of synchronous work. */
export class Ticket {
  constructor(
    private readonly states: Int32Array,
    readonly slot: number,
  ) {}

  get isCancelled(): boolean {
    return (Atomics.load(this.states, this.slot) & CANCELLED) !== 0;
  }

  cancel(): void {
    Atomics.or(this.states, this.slot, CANCELLED);
  }

  /** Of `start` and `withdraw`, only the first one called succeeds. */
  start(): boolean {
    return this.decide(STARTED);
  }

  withdraw(): boolean {
    return this.decide(WITHDRAWN);
  }

  private decide(choice: number): boolean {
    for (;;) {
      const state = Atomics.load(this.states, this.slot);
      if (state & (STARTED | WITHDRAWN)) return (state & choice) !== 0;
      Atomics.compareExchange(this.states, this.slot, state, state | choice);
    }
  }
}
