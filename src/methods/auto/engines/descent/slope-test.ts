import type { Goal } from './goal.js';
import type { Walker } from './walker.js';

/** How much farther than ‖x‖ a minimiser is assumed able to lie, along variables that nothing limits. */
const UNLIMITED_REACH = 100;

/**
 * The factor by which the slope still has to fall for a first-order proof; at most 1 if it holds. By
 * convexity f(x) − f(x*) <= ⟨slope, x − x*⟩, and x* is taken to lie within ‖x‖ of x in the metric.
 */
export function slopeShortfall(walker: Walker, goal: Goal, slopeNorm: number, size: number): number {
  if (slopeNorm === 0) return 0;
  const allowed = Math.max(goal.allowedError(walker.current, 0), 0);
  const forStep = slopeNorm / (goal.stepTolerance * size || 0);
  const rough = Math.max(forStep, (slopeNorm * size) / allowed || Infinity);
  if (rough > 1) return rough;
  const { slope, lower, upper } = walker.cell;
  const { inverse } = walker.metric;
  let squares = 0;
  for (let j = 0; j < slope.length; j++) {
    const isUnlimited = lower[j] === -Infinity && upper[j] === Infinity;
    squares += (slope[j] * (isUnlimited ? UNLIMITED_REACH : 1)) ** 2 * inverse[j];
  }
  return Math.max(forStep, (Math.sqrt(squares) * size + walker.hiddenDecrease()) / allowed);
}
