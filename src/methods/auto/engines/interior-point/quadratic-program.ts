import type { PricedRows } from '../../../../catalog/types.js';
import { matrixFrom } from '../../../../linalg/matrix.js';
import type { Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import type { LossPart } from '../../../../problem/types.js';
import type { Kinks, Model } from '../../../model/model.js';
import type { QuadraticProgram } from './program.js';

/** The model as the interior-point method takes it. Its rows come first, then any for kinks. */
export function quadraticProgramOf(model: Model): QuadraticProgram {
  const { dimension, quadratics, linear, lower, upper, rows, kinks } = model;
  return {
    dimension,
    quadratics,
    linear: linear ?? vector(dimension),
    constant: 0,
    patternKey: model,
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
