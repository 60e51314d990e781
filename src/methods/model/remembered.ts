// The start, the engine, the trace and the judge each ask for f at the same few points, and for the same
// curvature. Where a pass over the data costs far more than a copy of its results, the last ones are kept.
import type { Vec } from '../../linalg/types.js';
import type { SmoothParts } from './model.js';
import type { Point } from './smooth.js';

export interface Remembered {
  /** The last point that `Smooth.evaluate` worked out; its x is NaN before that. */
  point: Point;
  /** The diagonal of the quadratic parts' Hessian, once `hasDiagonal`. */
  diagonal: Vec;
  hasDiagonal: boolean;
}

/** By the model itself: a copy with other terms shares nothing. */
export const remembered = new WeakMap<SmoothParts, Remembered>();
