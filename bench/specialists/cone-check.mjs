// Judges a point of a problem in standard form, with plain loops that share no code with any solver.
import { dot, forEachInRow, norm, times } from '../../examples/common/arrays.mjs';
import { remembered } from '../check.mjs';
import { asymmetry, logDeterminant } from './plain-matrices.mjs';

/** A violation is reported as the first of these that covers it. */
const LEVELS = [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-2, 1];

/** For each cone: whether r lies in it once each entry may move by t. */
const HOLDS = {
  zero: ([r], t) => Math.abs(r) <= t,
  nonnegative: ([r], t) => r >= -t,
  secondOrder: (r, t) => norm(r.subarray(1)) <= r[0] + t,
  exponential: ([u, v, w], t) =>
    [v + t, Math.max(0, v - t)].some((y) =>
      y > 0 ? y * Math.exp((u - t) / y) <= w + t : y === 0 && u <= t && w >= -t,
    ),
  power: ([u, v, w], t, alpha) => Math.abs(w) - t <= (u + t) ** alpha * (v + t) ** (1 - alpha),
  semidefinite: (r, t, size) => asymmetry(size, r) <= t && !Number.isNaN(logDeterminant(size, r, t)),
};

function* conesOf(form) {
  for (let k = 0; k < form.zero; k++) yield ['zero', 1];
  for (let k = 0; k < form.nonnegative; k++) yield ['nonnegative', 1];
  for (const size of form.secondOrder) yield ['secondOrder', size];
  for (let k = 0; k < form.exponential; k++) yield ['exponential', 3];
  for (const alpha of form.power) yield ['power', 3, alpha];
  for (const size of form.semidefinite) yield ['semidefinite', size * size, size];
}

/** The worst violation of a cone, relative to the largest product or constant in its rows, or to 1. */
export function coneViolation(form, x) {
  const r = times(form.A, x).map((value, i) => value - form.b[i]);
  let [first, level] = [0, 0];
  for (const [name, length, parameter] of conesOf(form)) {
    let size = 1;
    for (let i = first; i < first + length; i++) {
      size = Math.max(size, Math.abs(form.b[i]));
      forEachInRow(form.A, i, (j, value) => (size = Math.max(size, Math.abs(value * x[j]))));
    }
    const group = r.subarray(first, (first += length));
    while (!HOLDS[name](group, LEVELS[level] * size, parameter))
      if (++level === LEVELS.length) return Infinity;
  }
  return LEVELS[level];
}

export const coneCheck = (form) => ({
  objective: (x) => dot(form.c, x),
  violation: remembered((x) => coneViolation(form, x)),
});
