import { saddleSolver } from '../../../linalg/factor/saddle.js';
import { norm } from '../../../linalg/vector.js';
import { filled, vector, withWorkspace } from '../../../linalg/workspace.js';
import type { Model } from '../../model/model.js';

const SHIFT = 1e-13;
const INVERSE_ITERATIONS = 4;

/**
 * Whether the set's equations have full rank in the variables that its bounds leave free, so that it is one
 * point. Inverse iteration with AᵀA + shift shrinks a generic vector only if A has no null space.
 * Says no where the factorisation would cost more than `budget`.
 */
export function isSinglePoint({ dimension, lower, upper, rows }: Model, budget: number): boolean {
  const free = Uint8Array.from(lower, (limit, j) => +(limit < upper[j]));
  const freeCount = free.reduce((sum, isFree) => sum + isFree, 0);
  if (freeCount === 0) return true;
  const isEquation = rows.map((part) => part.lower.map((limit, i) => +(limit === part.upper[i])));
  if (isEquation.reduce((sum, flags) => flags.reduce((a, b) => a + b, sum), 0) < freeCount) return false;
  return withWorkspace(() => {
    const solver = saddleSolver({ dimension, quadratics: [], rows: rows.map(({ A }) => A) });
    if (solver.analysisCost > budget || solver.cost(freeCount) > budget) return false;
    const columns = vector(dimension);
    rows.forEach(({ A }, k) => A.addColumnSquares(isEquation[k], columns));
    if (columns.some((squares, j) => free[j] && squares === 0)) return false;
    const inverseColumns = columns.map((squares, j) => (free[j] ? 1 / squares : 0));
    columns.fill(0);
    const e = rows.flatMap(({ A }, k) => {
      const squares = vector(A.rows);
      A.rowSquares(inverseColumns, squares);
      squares.forEach((value, i) => (squares[i] = isEquation[k][i] && value > 0 ? value : Infinity));
      A.addColumnSquares(
        squares.map((value) => 1 / value),
        columns,
      );
      return Array.from(squares);
    });
    const shift = columns.map((squares) => SHIFT * squares);
    if (solver.factor(shift, Float64Array.from(e), free) > 0) return false;
    const v = filled(dimension, 0).map((_, j) => (free[j] ? Math.cos(j * j + 1) / Math.sqrt(columns[j]) : 0));
    for (let k = 0; k < INVERSE_ITERATIONS; k++) {
      v.forEach((value, j) => (v[j] = shift[j] * value));
      solver.solve(v, null);
    }
    return norm(v, columns) < 1e-9;
  });
}
