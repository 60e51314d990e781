import type { Vec } from '../../../../../linalg/types.js';
import { maxAbs } from '../../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../../linalg/workspace.js';
import { Hessian } from '../../../../model/hessian.js';
import { Point, Smooth } from '../../../../model/smooth.js';
import type { AugmentedLagrangian } from './augmented.js';
import { isImage } from '../../../../model/model.js';

/** Penalty strengths: gentle from a cold start, stiff when the multipliers are nearly known. */
export const STRENGTH = { cold: 10, warm: 1e4 };

/**
 * Chooses σ from the objective's curvature at x, `strength` times over. Where the objective is flat, its
 * slope over the size of x stands in for curvature.
 */
export function choosePenalties(
  lagrangian: AugmentedLagrangian,
  x: Vec,
  strength: number,
  mayRaise = true,
): void {
  const { model, units, walker } = lagrangian;
  withWorkspace(() => {
    const smooth = new Smooth(model, walker.smooth.counts);
    const hessian = new Hessian(smooth);
    const point = new Point(model);
    point.x.set(x);
    smooth.evaluate(point);
    hessian.update(point);
    const slope = vector(model.dimension);
    smooth.gradientSize(point, slope);
    for (const { A, price } of model.rows) if (price) A.addAbsTransposeTimes(price, slope);
    let [steepest, mostCurved] = [0, 0];
    units.variable.forEach((unit, j) => {
      if (!units.isUsed[j]) return;
      steepest = Math.max(steepest, (slope[j] + (model.kinks?.above[j] ?? 0)) * unit);
      mostCurved = Math.max(mostCurved, hessian.diagonal[j] * unit ** 2);
    });
    if (steepest + mostCurved === 0) [steepest, mostCurved] = [maxAbs(slope), maxAbs(hessian.diagonal)];
    const extent = Math.max(units.extent(x), violationExtent(lagrangian, x)) || units.limitExtent();
    const flat = (extent > 0 ? steepest / extent : 0) || mostCurved || steepest || 1;
    const inverse = hessian.diagonal;
    units.variable.forEach((unit, j) => {
      const isCurved = inverse[j] * unit ** 2 > 1e-12 * flat;
      inverse[j] = isCurved ? 1 / inverse[j] : unit ** 2 / flat;
    });
    lagrangian.setPenalties(inverse, strength, mayRaise);
  });
}

/** How far x is from the constraints, in units. */
function violationExtent({ penalties, units }: AugmentedLagrangian, x: Vec): number {
  let extent = 0;
  penalties.forEach(({ A, part }, k) => {
    const [z, nearest] = [vector(A.rows), vector(A.rows)];
    A.times(x, z);
    if (isImage(part)) part.body.project(z, nearest);
    else z.forEach((value, i) => (nearest[i] = Math.min(Math.max(value, part.lower[i]), part.upper[i])));
    units.row[k].forEach((unit, i) => {
      if (unit > 0) extent = Math.max(extent, Math.abs(z[i] - nearest[i]) / unit);
    });
  });
  return extent;
}
