import type { Logger } from 'pino';
import { messageOf, Refusal } from '../refusal.js';
import { setback } from './attempts.js';
import type { Database } from './database.js';
import { SWEEP } from './lua/housekeeping.js';

export interface JanitorOptions {
  leaseMs: number;
  retentionMs: number;
  /** Counts this process as a live worker, under this name. */
  worker?: string;
  log: Logger;
}

const MOST_LOSSES = 10;
const WORKER_LOST = setback(
  'worker-lost',
  MOST_LOSSES,
  `The worker running this solve was lost ${MOST_LOSSES} times. The solve may need more memory than it has.`,
);

/** Every process sweeps, so that recovery and expiry depend on none in particular. Returns how to stop. */
export async function startJanitor(db: Database, options: JanitorOptions): Promise<() => void> {
  const { log, ...input } = options;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  async function sweep(): Promise<void> {
    // Leases run out while Redis is away. Their holders get time to renew them before they count as lost.
    const setback = db.connectedMs > input.leaseMs / 3 ? WORKER_LOST : undefined;
    let pause = input.leaseMs / 10;
    try {
      const [more, lapsed] = await db.run<[number, string[]]>(SWEEP, { ...input, setback });
      for (const solveId of lapsed) log.warn({ solveId }, 'solve lost its worker');
      if (more) pause = 0;
    } catch (error) {
      if (!(error instanceof Refusal)) log.error(`Sweeping failed: ${messageOf(error)}`);
    }
    if (!stopped) timer = setTimeout(sweep, pause);
  }

  await sweep();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
