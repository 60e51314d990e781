// The paper's Armijo search, on φ(α) = f(x + α·d) − f(x) for a convex f.
import { checkInterrupt } from '../linalg/interrupt.js';

export interface Line {
  /** φ′(0) */
  readonly initialSlope: number;
  /** Returns φ(α), Infinity outside the domain of f, and sets `slope` and `rounding`. */
  changeAt(alpha: number): number;
  /** φ′ at the α tried last. */
  readonly slope: number;
  /** The size of the rounding error in the φ returned last. */
  readonly rounding: number;
}

export interface ArmijoStep {
  alpha: number;
  backtracks: number;
  /** φ(α), which is negative. */
  change: number;
}

const SMALLEST_ALPHA = 1e-300;

/**
 * φ(α) if it is at most δ·α·φ′(0), else null.
 *
 * Near a minimiser φ drowns in rounding long before its slope does. Where rounding could decide the test,
 * or φ breaks convexity's α·φ′(0) <= φ(α) <= α·φ′(α), the trapezoid rule stands in; it is exact for quadratics.
 */
export function sufficientDecrease(line: Line, alpha: number, delta: number): number | null {
  const measured = line.changeAt(alpha);
  if (!Number.isFinite(measured) || !Number.isFinite(line.slope)) return null;
  const least = alpha * line.initialSlope;
  const most = alpha * line.slope;
  const required = delta * least;
  const isReliable = Math.abs(measured - required) > line.rounding && least <= measured && measured <= most;
  const change = isReliable ? measured : (least + most) / 2;
  return change <= required ? change : null;
}

/** α = θʲ for the least j >= 0 with φ(α) <= δ·α·φ′(0). Null if f does not fall along the line. */
export function armijoSearch(line: Line, theta: number, delta: number): ArmijoStep | null {
  if (!(line.initialSlope < 0)) return null;
  for (let alpha = 1, backtracks = 0; alpha > SMALLEST_ALPHA; alpha *= theta, backtracks++) {
    const change = sufficientDecrease(line, alpha, delta);
    if (change !== null) return { alpha, backtracks, change };
    checkInterrupt();
  }
  return null;
}
