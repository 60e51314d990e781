import type { Vec } from '../../../linalg/types.js';
import type { Model } from '../../model/model.js';

/** A row of a constraint, or for a bound, the entry of it. */
export interface RowReference {
  /** The position in the problem's `constraints`. */
  constraint: number;
  row: number;
  /** The row's own name; for a bound, the variable's. */
  name: string | null;
}

export interface ConflictRow extends RowReference {
  kind: 'row' | 'bound';
  /** Which of its limits takes part. */
  side: 'lower' | 'upper';
  limit: number;
}

/** The x whose violations of the linear rows have the least sum, and the rows that it violates, worst first. */
export interface Relaxed {
  x: Vec;
  violations: (RowReference & { violation: number })[];
}

/** What the default method has established about a model: a minimiser, or Farkas multipliers, or neither. */
export interface Finding {
  minimiser?: Vec;
  /** For each of the model's rows, then its images. */
  farkas?: Vec[];
}

/** Sends a model through the default method. May throw `Interrupted`. */
export type Solver = (model: Model) => Finding;
