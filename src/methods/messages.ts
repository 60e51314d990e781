import type { Interrupted } from '../linalg/interrupt.js';

/** The start of a sentence that says why a solve stopped early. */
export function interruptionOf({ reason }: Interrupted): string {
  if (reason === 'cancelled') return 'Cancelled';
  return `Stopped by ${reason === 'time-limit' ? 'stop.timeLimitSeconds' : 'stop.maxIterations'}`;
}

const MAX_NAMES = 8;

/** Such as "x[0], x[3] and 2 more". */
export function listVariables(indices: number[], variables?: string[]): string {
  const names = indices.slice(0, MAX_NAMES).map((j) => variables?.[j] ?? `x[${j}]`);
  if (indices.length > MAX_NAMES) names.push(`${indices.length - MAX_NAMES} more`);
  return new Intl.ListFormat('en-GB').format(names);
}
