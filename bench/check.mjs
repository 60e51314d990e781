// Judges answers with plain loops that share no code with any solver.
import { dot, forEachInRow, sum, times } from '../examples/common/arrays.mjs';

export const ACCURACY = 1e-6;

export const softplus = (t) => Math.max(t, 0) + Math.log1p(Math.exp(-Math.abs(t)));

export function objectiveAt({ type, A, b, labels, Q, c, l1 }, x) {
  const penalty = l1 * sum(x.map(Math.abs));
  if (type === 'quadratic') return dot(x, times(Q, x)) / 2 + dot(c, x) + penalty;
  const loss = type === 'logistic' ? (z, i) => softplus(-labels[i] * z) : (z, i) => (z - b[i]) ** 2 / 2;
  return sum(times(A, x).map(loss)) + penalty;
}

/** The worst violation of a row, relative to the size of its terms or 1. Infinity if a bound is broken. */
export function violationAt({ lower, upper, C, rowLower, rowUpper }, x) {
  if (!x.every((value, j) => value >= lower[j] && value <= upper[j])) return Infinity;
  if (!C) return 0;
  return times(C, x).reduce((worst, value, i) => {
    let size = 0;
    forEachInRow(C, i, (j, entry) => (size += Math.abs(entry * x[j])));
    return Math.max(worst, Math.max(rowLower[i] - value, value - rowUpper[i]) / Math.max(size, 1));
  }, 0);
}

/** The check of a record from `flatten`. A peer's x is moved into the bounds by `place`, free of charge. */
export const checkOf = (flat) => ({
  objective: (x) => objectiveAt(flat, x),
  violation: (x) => violationAt(flat, x),
  place: (x) => x.map((value, j) => Math.min(Math.max(value, flat.lower[j]), flat.upper[j])),
});

/** Why x is no answer, or null if it is one. `check` has the functions `objective` and `violation`. */
export function faultOf(check, x, reference) {
  const violation = check.violation(x);
  if (!(violation <= ACCURACY)) return `infeasible by ${violation.toExponential(1)}`;
  const error = (check.objective(x) - reference) / Math.abs(reference);
  return Math.abs(error) <= ACCURACY ? null : `objective off by ${error.toExponential(1)}`;
}

/** Repeated runs give the same x, so a costly measure of it is taken once. */
export function remembered(measure) {
  let last = { x: [] };
  return (x) => {
    if (x.length !== last.x.length || x.some((value, j) => value !== last.x[j]))
      last = { x, value: measure(x) };
    return last.value;
  };
}
