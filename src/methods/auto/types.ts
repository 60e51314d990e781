import { checkInterrupt } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import type { Duals } from '../model/model.js';
import type { Ending, Evaluations } from '../types.js';

export interface Iterate {
  x: Vec;
  /** Without the constant. */
  objective: number;
  phase: string;
  alpha?: number;
  /** The trace's residual, in the space with these weights. */
  residual(weights: Vec | null): number;
}

/** Hears of every iterate after the start, and may throw `Interrupted`. */
export interface Observer {
  readonly counts: Evaluations;
  onIterate(iterate: Iterate): void;
  /** Offers the start, where it has been evaluated anyway. */
  onStart?(iterate: Iterate): void;
}

export type { Duals };

export type Solution =
  | { outcome: 'optimal' | 'stalled'; x: Vec; duals: Duals | null }
  | { outcome: 'infeasible' | 'unbounded'; message: string };

/** An ending, with the multipliers from which its gap and residual are measured. */
export type Answer = Ending & { duals?: Duals | null };

/** For work that is no part of the trace. */
export const silentObserver = (): Observer => ({
  counts: { objective: 0, gradient: 0, projection: 0 },
  onIterate: checkInterrupt,
});
