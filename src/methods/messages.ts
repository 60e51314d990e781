import type { Interrupted } from '../linalg/interrupt.js';

/** The start of a sentence that says why a solve stopped early. */
export function interruptionOf({ reason }: Interrupted): string {
  if (reason === 'cancelled') return 'Cancelled';
  return `Stopped by ${reason === 'time-limit' ? 'stop.timeLimitSeconds' : 'stop.maxIterations'}`;
}
