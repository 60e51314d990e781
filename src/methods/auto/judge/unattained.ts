import type { Vec } from '../../../linalg/types.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import type { Evaluations } from '../../types.js';
import { infimumOf } from '../accuracy.js';
import type { Model } from '../../model/model.js';
import { assess, infeasibilityOf } from '../../model/assess.js';

export const UNATTAINED =
  'The objective keeps falling towards its infimum as x grows, as with separable classes, so there is no minimiser. ' +
  'A small least-squares term or bounds would give it one.';

/** Whether doubling x stays feasible and removes nearly all that is left above the infimum. */
export function isUnattained(model: Model, x: Vec, counts: Evaluations): boolean {
  const doubled = x.map((value) => 2 * value);
  const isOpen = doubled.every((value, j) => value >= model.lower[j] && value <= model.upper[j]);
  if (!isOpen || model.kinks || model.losses.every(({ loss }) => loss.isQuadratic)) return false;
  return withWorkspace(() => {
    const [here, farther] = [x, doubled].map((point) => assess(model, point, null, counts));
    const [left, leftFarther] = [here, farther].map(({ objective }) => objective - infimumOf(model));
    return leftFarther > 0 && leftFarther < 1e-6 * left && infeasibilityOf(farther).relative === 0;
  });
}
