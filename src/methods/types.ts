import type { NamedCertificate, NamedResult } from '../formulas/types.js';
import type { Vec } from '../linalg/types.js';
import type { ConflictRow, Relaxed } from './auto/conflict/types.js';
import type { Assessment } from './model/assess.js';

/**
 * - `optimal`: x is a minimiser to the tolerance, and the nearest one if that was asked.
 * - `iteration-limit`, `time-limit`, `cancelled`: stopped early, with the best point so far.
 * - `stalled`: no more progress is possible in floating point, and optimality could not be shown.
 * - `infeasible`: the sets have no common point.
 * - `unbounded`: the objective falls without limit along a feasible ray.
 */
export const OUTCOMES = [
  'optimal',
  'iteration-limit',
  'time-limit',
  'stalled',
  'cancelled',
  'infeasible',
  'unbounded',
] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** Describes iterate number `iteration`, from 0. */
export interface TraceEntry {
  iteration: number;
  objective: number;
  residual: number;
  seconds: number;
  beta?: number;
  alpha?: number;
  backtracks?: number;
  level?: number;
  distance?: number;
  phase?: string;
}

/** One constraint's multipliers: ∇f + Σ (Aᵀ·rows + bounds) = 0, positive at an upper limit. */
export interface Multipliers {
  rows?: Vec;
  bounds?: Vec;
  /** For `at-most` and the balls: raising the limit or radius by t changes the minimum by about −t·price. */
  price?: number;
}

/** For `infeasible`, a Farkas proof and what helps to act on it. For `unbounded`, a feasible point and a ray. */
export interface Certificate extends NamedCertificate {
  multipliers?: Multipliers[];
  conflict?: ConflictRow[];
  relaxed?: Relaxed;
  point?: Vec;
  ray?: Vec;
}

/** One engine's or phase's part of a `Plan`. */
export interface Step {
  names: string[];
  reason: string;
}

/** What will run, or ran: the method, its parts in order, and why in a sentence. */
export interface Plan {
  method: string;
  steps: string[];
  reason: string;
}

export interface Evaluations {
  objective: number;
  gradient: number;
  projection: number;
}

/** Vectors are ordinary arrays that outlive the workspace. Numbers are finite or null. */
export interface SolveResult extends NamedResult {
  outcome: Outcome;
  message: string;
  x: Vec | null;
  objective: number | null;
  residual: number | null;
  infeasibility: number | null;
  gap: number | null;
  distance: number | null;
  /** No minimiser is nearer to `nearestTo` than this. */
  distanceLowerBound: number | null;
  /** One entry per constraint; null unless optimal. */
  multipliers: (Multipliers | null)[] | null;
  /** Null unless infeasible or unbounded. */
  certificate: Certificate | null;
  /** Names for the entries of x, where a dataset gave them. */
  variables: string[] | null;
  plan: Plan;
  iterations: number;
  evaluations: Evaluations;
  seconds: number;
  warnings: string[];
}

/** Enough to continue an interrupted solve. Plain data. */
export interface Checkpoint {
  /** The number of the iterate x; a resumed trace begins with it. */
  iteration: number;
  seconds: number;
  evaluations: Evaluations;
  x: Vec;
  /** What else the method carries between iterations. */
  state: Record<string, number | Vec>;
}

/** A solve is synchronous, and calls these as it goes. */
export interface SolveHooks {
  /** Called for every iterate, in order. */
  onIteration?(entry: TraceEntry): void;
  /** Polled every few milliseconds, also inside projections and factorisations. */
  isCancelled?(): boolean;
  /** Called about every `checkpointSeconds` (default 5), with a copy that the receiver may keep. */
  onCheckpoint?(checkpoint: Checkpoint): void;
  checkpointSeconds?: number;
  resume?: Checkpoint;
  /** Polled now and then: may a large product use a second core just now? Default no. */
  mayUseSpareCore?(): boolean;
  /** The plan passes over any engine that would take more memory than this. */
  memoryLimitBytes?: number;
}

/** How a method ended; `solve` measures the rest of the result at x. */
export interface Ending {
  outcome: Outcome;
  message: string;
  x: Vec | null;
  residual?: number;
  /** A proven lower bound on the minimum, where the method has one beyond what x shows. */
  minimumBound?: number;
  distanceLowerBound?: number | null;
  multipliers?: (Multipliers | null)[] | null;
  certificate?: Certificate;
  /** The model at x, with multipliers, where that has been evaluated already. */
  at?: Assessment;
}
