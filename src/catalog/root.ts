const MAX_STEPS = 200;

/** A function of one number. It returns its value, and leaves its derivative there in `slope`. */
export interface Curve {
  at(t: number): number;
  slope: number;
}

/**
 * Where a curve that is negative at `low` and positive at `high` crosses 0, to rounding. Newton's method,
 * with a bisection for each step that leaves the bracket or is not half as long as the one before last.
 */
export function findRoot(curve: Curve, low: number, high: number, start = low / 2 + high / 2): number {
  let t = start;
  for (let count = 0, last = high - low, earlier = last; count < MAX_STEPS; count++) {
    const value = curve.at(t);
    if (value === 0) break;
    if (value < 0) low = t;
    else high = t;
    let next = t - value / curve.slope;
    if (next === t && Number.isFinite(curve.slope)) break;
    if (!(next > low && next < high && Math.abs(next - t) < earlier / 2)) next = low / 2 + high / 2;
    earlier = last;
    last = Math.abs(next - t);
    t = next;
    if (last <= 2 * Number.EPSILON * Math.abs(t)) break;
  }
  return t;
}
