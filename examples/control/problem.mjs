// Heating a room. Its temperature y above the outside follows y′ = −y/τ + u, from y(0) = 0:
//
//     minimise ½Σₖ (y(tₖ) − targetₖ)² + ½α∫u² dt   subject to   0 <= u <= MOST_HEAT
//
// u is constant on each of n cells, and n is a multiple of the number of targets.
import { sparseMatrix, vectorOf } from '../common/arrays.mjs';

export const HOURS = 20;
/** Degrees, at the end of every second hour. */
export const TARGETS = [4, 10, 12, 12, 4, 3, 8, 14, 14, 8];
/** Degrees an hour. */
export const MOST_HEAT = 4;
const TAU = 4;
const ALPHA = 0.1;

/** Over a cell of h hours, exactly, y⁺ = kept·y + gain·u. */
function meshOf(n) {
  const h = HOURS / n;
  const lastCell = (k) => ((k + 1) * n) / TARGETS.length - 1;
  return { h, kept: Math.exp(-h / TAU), gain: -TAU * Math.expm1(-h / TAU), lastCell };
}

/** The variables are u. Row k integrates the heat given before tₖ, and has no entries after it. */
export function integralForm(n) {
  const { h, kept, gain, lastCell } = meshOf(n);
  const A = sparseMatrix(TARGETS.length, n, (k, add) => {
    for (let i = 0; i <= lastCell(k); i++) add(i, gain * kept ** (lastCell(k) - i));
  });
  return {
    objective: [
      { type: 'least-squares', A, b: TARGETS },
      { type: 'least-squares', weight: ALPHA * h },
    ],
    constraints: [{ type: 'box', lower: 0, upper: MOST_HEAT }],
    space: { weights: vectorOf(n, () => h) },
  };
}

/** The variables are u, then y at the end of each cell. The dynamics are n rows of three entries. */
export function stateForm(n) {
  const { h, kept, gain, lastCell } = meshOf(n);
  const heat = Array.from({ length: n }, (_, i) => i);
  const dynamics = sparseMatrix(n, 2 * n, (i, add) => {
    add(n + i, -1);
    add(i, gain);
    if (i > 0) add(n + i - 1, kept);
  });
  return {
    objective: [
      { type: 'least-squares', b: TARGETS, indices: TARGETS.map((_, k) => n + lastCell(k)) },
      { type: 'least-squares', weight: ALPHA * h, indices: heat },
    ],
    constraints: [
      { type: 'box', lower: 0, upper: MOST_HEAT, indices: heat },
      { type: 'affine', A: dynamics, b: new Float64Array(n) },
    ],
    space: { weights: vectorOf(2 * n, () => h) },
  };
}

/** y at the end of each cell. */
export function temperatures(u) {
  const { kept, gain } = meshOf(u.length);
  let y = 0;
  return u.map((heat) => (y = kept * y + gain * heat));
}
