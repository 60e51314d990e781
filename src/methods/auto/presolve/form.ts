import type { Matrix, Vec } from '../../../linalg/types.js';
import type { Model } from '../../model/model.js';
import { LEAST_SINE } from '../../tolerances.js';

/**
 * A model in variables u that is equivalent to the one posed in x. Its rows and images keep their `source`,
 * and a variable with a bound or a kink keeps its place and its value, so multipliers need no undoing.
 */
export interface Form {
  model: Model;
  /** u for a point x within the bounds. */
  enter(x: Vec): Vec;
  /** x for a point or a direction u. It may be a view of u. */
  leave(u: Vec): Vec;
  /** `leave` as a matrix; null where x is the first entries of u. */
  basis: Matrix | null;
  /** Of a conic form: the model before it, in the first entries of u. */
  unlifted?: Model;
  /** The least sine of the angle between a column and the others that presolve has had to leave. */
  leastSine: number;
}

export const asPosed = (model: Model): Form => ({
  model,
  enter: (x) => x,
  leave: (u) => u,
  basis: null,
  leastSine: LEAST_SINE,
});
