import { checkInterrupt } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import type { Assessment, Iterate } from '../model/assess.js';
import type { Duals } from '../model/model.js';
import type { Sizes } from '../model/sizes.js';
import type { Evaluations, Step } from '../types.js';
import type { Form } from './presolve/form.js';

export type { Duals, Iterate };

/** Hears of every iterate after the start, and may throw `Interrupted`. */
export interface Observer {
  readonly counts: Evaluations;
  onIterate(iterate: Iterate): void;
  /** Offers the start, where it has been evaluated anyway. */
  onStart?(iterate: Iterate): void;
  /** The most memory that an engine may take. */
  readonly memoryLimitBytes?: number;
  /** An engine is about to run. */
  onStep?(step: Step): void;
  /** A point that the judge has turned down. */
  onCandidate?(x: Vec): void;
}

/** For work that is no part of the trace. */
export const silentObserver = (
  counts: Evaluations = { objective: 0, gradient: 0, projection: 0 },
): Observer => ({
  counts,
  onIterate: checkInterrupt,
});

export interface Position {
  form: Form;
  u: Vec;
  duals: Duals | null;
}

export interface Request {
  /** Within the bounds. Default: the point of them nearest 0. */
  start?: Vec;
  /** Multipliers for the model that go with `start`. */
  duals?: Duals | null;
  /** A point of a form that is a minimiser already, or nearly, and only has to be made more accurate. */
  refines?: Position;
  /** As in `Task`. */
  feasibleStart?: 'exact' | 'rough';
  /** What the answer has to meet. */
  tolerance: number;
  /** A tighter tolerance that is sought first. */
  wanted?: number;
  /** An error in the objective that is too small to matter, whatever the minimum. */
  negligible?: number;
  /** Lets no engine go on for long while its progress is poor. */
  isHasty?: boolean;
  /** x has to be accurate, and the multipliers have to describe all minimisers, which those of a penalty do not. */
  needsFaces?: boolean;
  observer: Observer;
}

export interface Minimum {
  outcome: 'optimal';
  x: Vec;
  /** Without the constant. */
  objective: number;
  /** Bounds f(x) minus the minimum. */
  gap(): number;
  /** The form that was solved, and the point and multipliers there. */
  form: Form;
  at: Assessment;
  sizes: Sizes;
  /** The error is within the tolerance only because x is large enough for rounding to hide it. */
  restsOnRounding: boolean;
  /** A constraint is met beside the size of its terms, but not beside that of its limit. */
  missesLimit: boolean;
}

/** No point within the bounds of the form's model meets this combination of its constraints. */
export interface Conflict {
  outcome: 'infeasible';
  form: Form;
  /** For the model's rows, then its images. */
  multipliers: Vec[];
}

export type Verdict =
  | Minimum
  | Conflict
  | { outcome: 'unbounded'; point: Vec; ray: Vec }
  | { outcome: 'stalled'; reason: string };
