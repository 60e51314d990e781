import { z } from 'zod';
import {
  eigen,
  factorCholesky,
  inverseFromCholesky,
  multiply,
  multiplySymmetric,
  sumOuterProducts,
  symmetrise,
} from '../../linalg/square.js';
import type { Vec } from '../../linalg/types.js';
import { distance, maxAbs, scale } from '../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../linalg/workspace.js';
import { defineTerm } from '../definition.js';
import type { Affine } from '../forms/affine.js';
import { negativeLogBound } from '../forms/bounds.js';
import { blockMatrix, lowerTriangle, symmetricMatrix } from '../forms/matrices.js';
import type { FormWriter } from '../forms/writer.js';
import { checkMatrixRows } from '../groups.js';
import { infiniteIfNaN } from '../losses/row-loss.js';
import { penaltyTerm } from '../penalties/shifted.js';
import { residualFields } from '../shared-fields.js';
import type { Penalty } from '../types.js';

/** The work matrices of a decomposition, none larger than r. */
const MATRICES = 6;
/** R counts as symmetric within this share of its largest entry, as a constraint counts as met. */
const ASYMMETRY = 1e-7;
/** A direction counts as symmetric and semidefinite within this share of its largest entry. */
const SEMIDEFINITE = 1e-13;

export const negativeLogDet = defineTerm({
  type: 'negative-log-det',
  formula: '−log det R, where R holds r = Ax − b row by row, and R = Rᵀ ≻ 0',
  description:
    'The graphical lasso, D-optimal designs and ellipsoids of least volume. The term itself holds R ' +
    'symmetric and positive definite.',
  fields: {
    ...residualFields,
    size: z.int().positive().describe('The number of rows of R, and of columns.'),
  },
  example: {
    objective: [
      { type: 'negative-log-det', size: 2 },
      { type: 'linear', c: [2, 1, 1, 1] },
    ],
  },
  dimension: ({ A, size }) => (A ? undefined : size * size),
  check: ({ A, size }, findings) => checkMatrixRows(A, size, size, findings),
  extraStorage: ({ A }, n) => MATRICES * (A?.rows ?? n),
  smoothness: () => 'nonsmooth',
  needsAuto: () => true,
  build: (values, n) => penaltyTerm(values, n, logDeterminant(values.size)),
});

/** The step moves each eigenvalue λ to the positive root of u·(u − λ) = step. */
function logDeterminant(size: number): Penalty {
  /** Writes the Cholesky factor of R to L. */
  function factorise(r: Vec, L: Vec, asymmetry = ASYMMETRY): number {
    L.set(r);
    symmetrise(size, L);
    if (!(distance(L, r) <= asymmetry * size * maxAbs(r)) || !factorCholesky(size, L, L)) return Infinity;
    let total = 0;
    for (let i = 0; i < size; i++) total -= 2 * Math.log(L[i * size + i]);
    return infiniteIfNaN(total);
  }
  return {
    value: (r) => withWorkspace(() => factorise(r, vector(r.length))),
    smooth: {
      evaluate(r, slope) {
        const value = factorise(r, slope);
        if (value === Infinity) return value;
        inverseFromCholesky(size, slope, slope);
        scale(-1, slope);
        return value;
      },
      /** The Hessian maps V to R⁻¹·V·R⁻¹. */
      solveHessian: (r, v, out) =>
        withWorkspace(() => {
          const half = vector(r.length);
          multiply('AB', size, size, size, r, v, half);
          multiplySymmetric('AB', size, size, half, r, out);
        }),
      /** The Hessian where R is diagonal. */
      curvature(r, diagonal) {
        for (let i = 0; i < size; i++) {
          for (let j = 0; j < size; j++) diagonal[i * size + j] = 1 / (r[i * (size + 1)] * r[j * (size + 1)]);
        }
      },
    },
    prox: (r, step, out) =>
      withWorkspace(() => {
        if (maxAbs(r) === 0) {
          out.fill(0);
          for (let i = 0; i < size; i++) out[i * (size + 1)] = Math.sqrt(step);
          return;
        }
        const [values, vectors] = [vector(size), vector(r.length)];
        eigen(size, r, values, vectors);
        values.forEach((value, i) => {
          const root = Math.hypot(value, 2 * Math.sqrt(step));
          values[i] = value >= 0 ? (value + root) / 2 : (2 * step) / (root - value);
        });
        sumOuterProducts(size, size, size, values, vectors, vectors, out);
      }),
    recession: (direction) =>
      withWorkspace(() => {
        const shifted = copyOf(direction);
        for (let i = 0; i < size; i++) shifted[i * (size + 1)] += SEMIDEFINITE * maxAbs(direction);
        return factorise(shifted, vector(shifted.length), SEMIDEFINITE) < Infinity ? 0 : Infinity;
      }),
    form: (form, r) => writeForm(form, r, size),
    formOrder: 2 * size,
    isStrictlyConvex: true,
    proxWork: 5 * size ** 3,
  };
}

/**
 * det R is the greatest Π Zᵢᵢ over lower triangular Z with [R, Z; Zᵀ, diag Z] semidefinite.
 * With R = LLᵀ, it is reached at Z = L·diag L.
 */
function writeForm(form: FormWriter, r: Affine[], size: number): void {
  const Z = symmetricMatrix(
    form.variables((size * (size + 1)) / 2, (at) => {
      const L = Float64Array.from(r, at);
      if (!factorCholesky(size, L, L)) L.fill(0);
      return lowerTriangle(size, (i, j) => L[i * size + j] * L[j * size + j]);
    }),
  );
  const matrix = blockMatrix(
    size,
    size,
    (i, j) => r[i * size + j],
    (i, j) => (j <= i ? Z(i, j) : 0),
    (i, j) => (i === j ? Z(i, i) : 0),
  );
  form.inCone('semidefinite', matrix);
  for (let i = 0; i < size; i++) form.add(negativeLogBound(form, Z(i, i)));
}
