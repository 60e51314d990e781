import type { Vec } from '../../../../../linalg/types.js';
import { maxAbs } from '../../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../../linalg/workspace.js';
import type { AugmentedLagrangian } from './augmented.js';
import { isImage } from '../../../../model/model.js';
import type { ImagePenalty, Penalty } from './penalty.js';

/** The share of the gradient's terms that may be left unbalanced at the origin. */
const IMBALANCE = 1e-10;

/**
 * Where the minimiser is 0, no iterate meets a constraint relative to its own size. This tests the optimality
 * conditions at 0 itself with the present multipliers, and moves there if they hold.
 */
export function settlesAtOrigin({ model, walker, penalties, units }: AugmentedLagrangian): boolean {
  if (model.lower.some((limit, j) => limit > 0 || model.upper[j] < 0)) return false;
  return withWorkspace(() => {
    const x = copyOf(walker.current.x);
    walker.current.x.fill(0);
    walker.refresh();
    const slopes = walker.current.slope.slice(model.losses.length);
    const size = vector(x.length);
    walker.smooth.gradientSize(walker.current, size);
    const inUnits = (v: Vec) => maxAbs(v.map((entry, j) => entry * units.variable[j]));
    // A variable that no constraint uses has no unit, and must balance on its own.
    const isBalanced =
      inUnits(walker.cell.slope) <= IMBALANCE * inUnits(size) &&
      walker.cell.slope.every((slope, j) => units.isUsed[j] || Math.abs(slope) <= IMBALANCE * size[j]);
    if (isBalanced && penalties.every((penalty, k) => isNormalAtOrigin(penalty, slopes[k]))) return true;
    walker.current.x.set(x);
    return false;
  });
}

/** A penalty's slope is normal to the set at the point that it holds, which has to be 0. */
function isNormalAtOrigin(penalty: Penalty, slope: Vec): boolean {
  const { part } = penalty;
  if (isImage(part)) {
    const { enclosure, isCone } = part.body;
    const width = enclosure ? enclosure.upper[0] - enclosure.lower[0] : 0;
    return (
      isCone === true ||
      maxAbs((penalty as ImagePenalty).contact) <= IMBALANCE * width ||
      maxAbs(slope) + maxAbs(penalty.y) === 0
    );
  }
  const { lower, upper, price } = part;
  return slope.every((y, i) => {
    if (price && (upper[i] < 0 || lower[i] > 0)) return y === (upper[i] < 0 ? price[i] : -price[i]);
    return lower[i] <= 0 && upper[i] >= 0 && (y === 0 || (y > 0 ? upper[i] : lower[i]) === 0);
  });
}
