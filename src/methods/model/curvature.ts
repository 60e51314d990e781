// The second derivatives of a model's quadratic parts, which are the same everywhere.
import type { Matrix, Vec } from '../../linalg/types.js';
import { scale } from '../../linalg/vector.js';
import { vector, withWorkspace } from '../../linalg/workspace.js';
import type { LossPart } from '../../problem/types.js';
import type { SmoothParts } from './model.js';
import { remembered } from './remembered.js';

/** The diagonal W for which a quadratic loss has the Hessian AᵀWA, its weight included. */
export function rowCurvature({ A, loss, weight }: LossPart): Vec {
  const curvature = vector(A.rows);
  loss.curvature!(curvature, curvature);
  if (weight !== 1) scale(weight, curvature);
  return curvature;
}

export const isQuadraticLoss = ({ loss }: LossPart): boolean => Boolean(loss.isQuadratic && loss.curvature);

/** The diagonal of the Hessian of the quadratics and the quadratic losses, written over zeros. */
export function quadraticDiagonal(parts: SmoothParts, diagonal = vector(parts.dimension)): Vec {
  const known = remembered.get(parts);
  if (known?.hasDiagonal) {
    diagonal.set(known.diagonal);
    return diagonal;
  }
  for (const { Q, weight } of parts.quadratics) Q.addDiagonal(diagonal, weight);
  for (const part of parts.losses.filter(isQuadraticLoss)) {
    withWorkspace(() => part.A.addColumnSquares(rowCurvature(part), diagonal));
  }
  if (known) {
    known.diagonal.set(diagonal);
    known.hasDiagonal = true;
  }
  return diagonal;
}

/** Whether the smooth parts are a sum of quadratics in one variable each. */
export function isSeparableQuadratic({ losses, quadratics }: SmoothParts): boolean {
  return (
    losses.every((part) => isQuadraticLoss(part) && hasDiagonalGram(part.A)) &&
    quadratics.every(({ Q }) => everyEntry(Q, (row, column) => row === column))
  );
}

/** Whether no row of A has two entries, so that AᵀWA is diagonal. */
export function hasDiagonalGram(A: Matrix): boolean {
  return Boolean(A.selection) || everyEntry(A, (_row, _column, place) => place === 0);
}

/** False without a look if A has more entries than rows. */
function everyEntry(A: Matrix, holds: (row: number, column: number, place: number) => boolean): boolean {
  if (A.nonzeros > A.rows) return false;
  return withWorkspace(() => {
    const { indptr, indices } = A.toSparse();
    for (let i = 0; i < A.rows; i++) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) if (!holds(i, indices[p], p - indptr[i])) return false;
    }
    return true;
  });
}
