import type { Vec } from '../../../../linalg/types.js';
import { matrixFrom } from '../../../../linalg/matrix.js';
import { clamp } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { PricedRows } from '../../../../catalog/types.js';
import type { LossPart } from '../../../../problem/types.js';
import type { QuadraticProgram } from './program.js';
import { iterationCost } from './cost.js';
import { solveProgram } from './solve.js';
import { assess, iterateOf } from '../../../model/assess.js';
import type { Kinks, Model } from '../../../model/model.js';
import type { Duals, Observer } from '../../types.js';

/** Up to this many rows, multipliers on a curved objective need fewer factorisations. */
const FEW_ROWS = 2;
/** The most work per iteration, in dense matrix entries, at which the interior-point method goes first. */
const AFFORDABLE_WORK = 3e9;
/** Errors this small after polishing are rounding. */
const EXACT = 1e-12;

export const canUseInteriorPoint = (model: Model): boolean =>
  model.images.length === 0 && model.losses.every(({ loss }) => loss.isQuadratic);

const preferences = new WeakMap<Model, boolean>();

export function prefersInteriorPoint(model: Model): boolean {
  if (!preferences.has(model)) preferences.set(model, isInteriorPointBetter(model));
  return preferences.get(model)!;
}

function isInteriorPointBetter(model: Model): boolean {
  const rows = model.rows.reduce((sum, { A }) => sum + A.rows, 0);
  const isCurved = model.losses.length + model.quadratics.length > 0;
  if (!canUseInteriorPoint(model) || rows <= (isCurved ? FEW_ROWS : 0)) return false;
  return withWorkspace(() => iterationCost(quadraticProgramOf(model)).work) <= AFFORDABLE_WORK;
}

export interface QuadraticSolution {
  /** `exact` needs no confirming; `converged` stands if it cannot be bettered; `rough` is only a start. */
  quality: 'exact' | 'converged' | 'rough' | 'failed';
  x: Vec;
  duals: Duals;
}

export function solveQuadraticProgram(
  model: Model,
  tolerance: number,
  observer: Observer,
): QuadraticSolution {
  const [x, multipliers] = [vector(model.dimension), model.rows.map(({ A }) => vector(A.rows))];
  const goal = Math.max(Math.min(1e-3 * tolerance, 1e-9), EXACT);
  let best = { error: Infinity, isPolished: false };
  solveProgram(quadraticProgramOf(model), {
    tolerance: goal,
    onIterate(finding) {
      clamp(finding.x, model.lower, model.upper, finding.x);
      const at = assess(model, finding.x, { multipliers: finding.rows, contacts: [] }, observer.counts);
      observer.onIterate(iterateOf(at, 'interior-point'));
    },
    propose(finding, quality) {
      if (finding.kind !== 'point') return true;
      if (quality.error > best.error) return false;
      best = quality;
      clamp(finding.x, model.lower, model.upper, x);
      multipliers.forEach((y, k) => y.set(finding.rows[k]));
      return best.error <= 1e-6;
    },
  });
  // Backward errors say little about a least-squares fit whose columns are nearly dependent.
  const isExact = best.isPolished && best.error <= EXACT && model.losses.every(({ A }) => A.selection);
  const unconverged = best.error < 1e-3 ? 'rough' : 'failed';
  return {
    quality: isExact ? 'exact' : best.error <= goal ? 'converged' : unconverged,
    x,
    duals: { multipliers, contacts: [] },
  };
}

/** The model as the interior-point method takes it. Its rows come first, then any for kinks. */
export function quadraticProgramOf(model: Model): QuadraticProgram {
  const { dimension, quadratics, linear, lower, upper, rows, kinks } = model;
  return {
    dimension,
    quadratics,
    linear: linear ?? vector(dimension),
    squares: model.losses.map(squaresOf),
    bounds: { lower, upper },
    cones: model.images.map(({ A, body }) => ({ A, ...body.conic! })),
    rows: kinks ? [...rows, kinkRows(kinks)] : rows,
  };
}

/** A quadratic loss is ½Σ w(z − b)² up to a constant, with w its curvature and −w·b its slope at 0. */
function squaresOf({ A, loss, weight }: LossPart): QuadraticProgram['squares'][number] {
  const [origin, weights, b] = [vector(A.rows), vector(A.rows), vector(A.rows)];
  loss.evaluate(origin, b);
  loss.curvature!(origin, weights);
  weights.forEach((curvature, i) => {
    b[i] = curvature > 0 ? -b[i] / curvature : 0;
    weights[i] = weight * curvature;
  });
  return { A, weights, b };
}

function kinkRows({ at, above }: Kinks): PricedRows {
  const indices = Int32Array.from(at.keys()).filter((j) => above[j] > 0);
  const pick = (v: Vec) => Float64Array.from(indices, (j) => v[j]);
  const rows = indices.length;
  const indptr = Int32Array.from({ length: rows + 1 }, (_, i) => i);
  const A = matrixFrom({
    format: 'csr',
    rows,
    cols: at.length,
    indptr,
    indices,
    values: new Float64Array(rows).fill(1),
  });
  return { A, lower: pick(at), upper: pick(at), price: pick(above) };
}
