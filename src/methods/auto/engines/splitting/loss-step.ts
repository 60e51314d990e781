import type { Vec } from '../../../../linalg/types.js';
import { combine, distance, dot, norm } from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import type { LossPart } from '../../../../problem/types.js';

const MAX_STEPS = 20;
const MAX_HALVINGS = 40;
/** A search ends once its step is this share of its first. */
const ACCURACY = 1e-3;
/** A row whose slope is unbounded at 0 keeps at least this share of its value in one step. */
const STEEP_SHARE = 0.1;

/**
 * The proximal step of a smooth loss, by Newton steps with a diagonal Hessian from the last answer.
 * A loss that gives no curvature gets that of its last secant.
 */
export function lossStep(
  { A, loss, weight }: LossPart,
  start: Vec,
): (point: Vec, stiffness: Vec, out: Vec) => void {
  const fresh = () => vector(A.rows);
  let [z, slope, trial, trialSlope] = [fresh(), fresh(), fresh(), fresh()];
  const [curvature, direction] = [fresh(), fresh()];
  const steep = loss.domain?.steep;
  A.times(start, z);
  if (steep)
    z = copyOf(z.map((value, i) => (steep[i] && !(value > 0) ? loss.domain!.scale?.[i] || 1 : value)));
  let value = loss.evaluate(z, slope);

  /** Moves z along the direction until the sum falls, as far as rounding can tell. */
  function search(point: Vec, stiffness: Vec): boolean {
    const before = weight * value + distance(z, point, stiffness) ** 2 / 2;
    for (let halvings = 0; halvings < MAX_HALVINGS; halvings++) {
      combine(1, z, 2 ** -halvings, direction, trial);
      const trialValue = loss.evaluate(trial, trialSlope);
      const after = weight * trialValue + distance(trial, point, stiffness) ** 2 / 2;
      if (!(after <= before + 1e-13 * (Math.abs(before) + weight * Math.abs(value)))) continue;
      if (!loss.curvature) {
        const bend = (dot(trialSlope, direction) - dot(slope, direction)) / dot(direction, direction);
        curvature.fill(bend > 0 ? bend * 2 ** halvings : 0);
      }
      [z, slope, trial, trialSlope, value] = [trial, trialSlope, z, slope, trialValue];
      return true;
    }
    return false;
  }

  return (point, stiffness, out) => {
    for (let steps = 0, first = 0; steps < MAX_STEPS; steps++) {
      loss.curvature?.(z, curvature);
      for (let i = 0; i < z.length; i++) {
        const step =
          (stiffness[i] * (point[i] - z[i]) - weight * slope[i]) / (stiffness[i] + weight * curvature[i]);
        direction[i] = steep?.[i] ? Math.max(step, (STEEP_SHARE - 1) * z[i]) : step;
      }
      const length = norm(direction, stiffness);
      first ||= length;
      if (!(length > ACCURACY * first) || !search(point, stiffness)) break;
    }
    out.set(z);
  };
}
