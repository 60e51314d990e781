import { identity } from '../../../linalg/matrix.js';
import type { Vec } from '../../../linalg/types.js';
import { vector } from '../../../linalg/workspace.js';
import type { LossPart } from '../../../problem/types.js';
import type { Model } from '../../model/model.js';
import { squaresLoss } from '../../model/squares.js';
import type { Form } from '../presolve/form.js';
import type { Minimum, Observer } from '../types.js';

export interface NearestRequest {
  posed: Model;
  anchor: Vec;
  /** The weights of the distance, which may be 0. */
  metric: Vec | null;
  tolerance: number;
  /** Hears of the projection's iterates, whose objective is half the squared distance. */
  observer: Observer;
}

export interface Nearest {
  x: Vec;
  /** What the judge found at x itself, if that is better than what goes with the first minimiser. */
  minimum?: Minimum;
  lowerBound: number;
  /** The answer turns on multipliers that are hard to tell from 0. */
  isDelicate: boolean;
  /** It rests on the face of a curved set, which may miss minimisers. */
  isRough: boolean;
}

/** As a function of the form's variables. */
export function halfSquaredDistance({ model, basis }: Form, { anchor, metric }: NearestRequest): LossPart {
  const A = basis ?? identity(model.dimension);
  const [target, weights] = [vector(A.rows), vector(A.rows)];
  target.set(anchor);
  if (metric) weights.set(metric);
  else weights.fill(1, 0, anchor.length);
  return { A, loss: squaresLoss(target, weights), weight: 1 };
}

/** The diagonal of its Hessian. */
export function weightsIn(form: Form, request: NearestRequest): Vec {
  const { A, loss } = halfSquaredDistance(form, request);
  const [own, weights] = [vector(A.rows), vector(A.cols)];
  loss.curvature!(own, own);
  A.addColumnSquares(own, weights);
  return weights;
}
