// An engine's certificate carries its noise. These least relative changes remove it, and keep zeros and signs.
import { saddleSolver } from '../../../linalg/factor/saddle.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { vector, withWorkspace } from '../../../linalg/workspace.js';
import { CANCELLED, MARGIN, OUTWEIGHS } from '../../tolerances.js';

/** The work, in dense matrix entries, that a repair may take: about a second. */
const MOST_WORK = 2e9;
/** An entry that a repair shrinks to this share of itself was noise. */
const VANISHED = 1e-3;

const squared = (v: Vec) => v.map((entry) => entry * entry);
const changed = (value: number, change: number) =>
  Math.abs(value + change) <= VANISHED * Math.abs(value) ? 0 : value + change;

/** Changes the multipliers so that Σ Aᵀy, which is `sums` now, vanishes in the chosen columns. */
export function cancelColumns(matrices: Matrix[], multipliers: Vec[], sums: Vec, isChosen: Uint8Array): void {
  withWorkspace(() => {
    const solver = saddleSolver({ dimension: sums.length, quadratics: [], rows: matrices });
    const d = vector(sums.length);
    matrices.forEach((A, k) => A.addColumnSquares(squared(multipliers[k]), d, CANCELLED));
    const free = isChosen.map((flag, j) => flag & +(d[j] > 0));
    if (solver.cost(free.reduce((count, flag) => count + flag, 0)) > MOST_WORK) return;
    const e = Float64Array.from(multipliers.flatMap((y) => Array.from(y, (entry) => entry ** -2)));
    const [w, change] = [sums.map((sum) => -sum), vector(e.length)];
    solver.factor(d, e, free);
    solver.solve(w, change);
    let next = 0;
    for (const y of multipliers) for (let i = 0; i < y.length; i++) y[i] = changed(y[i], change[next++]);
  });
}

/** Changes d so that each A·d falls by its `excess`, in the rows where that is not NaN. */
export function cancelRows(matrices: Matrix[], d: Vec, excesses: Vec[]): void {
  withWorkspace(() => {
    const solver = saddleSolver({ dimension: d.length, quadratics: [], rows: matrices });
    const free = Uint8Array.from(d, (entry) => +(entry !== 0));
    if (solver.cost(free.reduce((count, flag) => count + flag, 0)) > MOST_WORK) return;
    const squares = squared(d);
    const e = matrices.flatMap((A, k) => {
      const terms = vector(A.rows);
      A.rowSquares(squares, terms);
      return Array.from(terms, (size, i) =>
        size > 0 && !Number.isNaN(excesses[k][i]) ? CANCELLED * size : Infinity,
      );
    });
    const target = Float64Array.from(
      excesses.flatMap((excess) => Array.from(excess, (value) => -value || 0)),
    );
    const change = vector(d.length);
    solver.factor(
      squares.map((square) => 1 / (square || 1)),
      Float64Array.from(e),
      free,
    );
    solver.solve(change, target);
    for (let j = 0; j < d.length; j++) d[j] = changed(d[j], change[j]);
  });
}

/** The shares of the largest entry below which entries are dropped as noise, tried in turn. */
export const NOISE_LEVELS = [0, 1e-11, 1e-8, 1e-5];
/** Repairs of one candidate. Each may change which sums have to vanish. */
const REPAIRS = 6;
/** A candidate whose worst sum is above this share of its terms is not worth a repair. */
export const REPAIRABLE = 1e-3;

/** `margin` is the contradiction or the fall, and `miss` the worst sum that should be 0, each as a share of its terms. */
export const isProof = (margin: number, miss: number): boolean =>
  miss <= CANCELLED && margin > MARGIN + OUTWEIGHS * miss;

export const isRepairable = (miss: number, repairs: number, noise = 0): boolean =>
  miss > Number.EPSILON && miss <= Math.max(REPAIRABLE, noise) && repairs < REPAIRS;
