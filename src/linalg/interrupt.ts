/** Thrown out of a computation, however deep, when its solve has to stop. */
export class Interrupted extends Error {
  constructor(readonly reason: 'time-limit' | 'cancelled' | 'iteration-limit') {
    super(reason);
  }
}

let currentCheck: (() => void) | null = null;

/** Long loops call this every few milliseconds; it throws `Interrupted` if the solve has to stop. */
export function checkInterrupt(): void {
  currentCheck?.();
}

/** Runs `work` with `check` behind `checkInterrupt`; null makes it uninterruptible. */
export function withInterrupt<T>(check: (() => void) | null, work: () => T): T {
  const outer = currentCheck;
  currentCheck = check;
  try {
    return work();
  } finally {
    currentCheck = outer;
  }
}
