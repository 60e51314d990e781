import type { Vec } from '../../../../linalg/types.js';
import type { Duals } from '../../../model/model.js';
import type { Point } from '../../../model/smooth.js';

/** Tells a descent when to stop, and hears of its steps. */
export interface Goal {
  /** How far x may be from a minimiser, relative to its size. */
  stepTolerance: number;
  /** The descent counts as stalled once it has taken this many Newton steps in all. */
  maxNewtonSteps?: number;
  /**
   * The error allowed in the objective at this point. `magnitude` is Σⱼ|xⱼ| × the size of what ∂f/∂xⱼ sums,
   * or 0 if that is not known. Negative when rounding is too large for any claim.
   */
  allowedError(point: Point, magnitude: number): number;
  /** Ends the descent early. `estimate` guesses the decrease that remains. */
  isEnough(point: Point, estimate: number, isSecondOrder: boolean): boolean;
  /** Asked after each step: do the iterates show that the objective has no lower bound? */
  isRunaway?(x: Vec, step: Vec): boolean;
  onStep(alpha: number): void;
}

/**
 * - `converged`: the evidence shows a minimiser, to the goal's accuracy.
 * - `enough`: the goal ended it.
 * - `stalled`: no more progress, and no such evidence.
 * - `ray`: the goal recognised an unbounded direction.
 */
export type Verdict = 'converged' | 'enough' | 'stalled' | 'ray';

/** Where a search ended, and whether by its own test that is a minimiser. */
export interface Reached {
  hasConverged: boolean;
  x: Vec;
  duals: Duals | null;
}
