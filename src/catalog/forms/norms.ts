// Each function adds a variable that is at least a norm of r, and returns it.
import { svd, sumOuterProducts } from '../../linalg/square.js';
import { vector, withWorkspace } from '../../linalg/workspace.js';
import { pNormOf } from '../groups.js';
import { type Affine, sumOf } from './affine.js';
import { blockMatrix, lowerTriangle, symmetricMatrix } from './matrices.js';
import type { FormWriter } from './writer.js';

/** For 1 < p <= Infinity. In general, |rᵢ|ᵖ <= uᵢ·tᵖ⁻¹ with Σu <= t. */
export function normBound(form: FormWriter, r: Affine[], p = 2): Affine {
  const t = form.variable((at) => pNormOf(p, Float64Array.from(r, at), 0, r.length));
  if (p === 2) {
    form.inCone('second-order', [t, ...r]);
  } else if (p === Infinity) {
    for (const entry of r) {
      form.require(entry.minus(t), -Infinity, 0);
      form.require(entry.plus(t), 0, Infinity);
    }
  } else {
    const shares = r.map((entry) => {
      const share = form.variable((at) => at(t) && at(t) * (Math.abs(at(entry)) / at(t)) ** p);
      form.inCone('power', [share, t, entry], 1 / p);
      return share;
    });
    form.require(sumOf(shares).minus(t), -Infinity, 0);
  }
  return t;
}

/** The least (tr U + tr V)/2 with [U, R; Rᵀ, V] semidefinite, reached at U = (RRᵀ)^½ and V = (RᵀR)^½. */
export function nuclearBound(form: FormWriter, r: Affine[], height: number, width: number): Affine {
  const k = Math.min(height, width);
  if (k === 1) return normBound(form, r);
  const first = (height * (height + 1)) / 2;
  const added = form.variables(first + (width * (width + 1)) / 2, (at) =>
    withWorkspace(() => {
      const [values, left, right] = [vector(k), vector(k * height), vector(k * width)];
      svd(height, width, Float64Array.from(r, at), values, left, right);
      return [left, right].flatMap((side) => {
        const size = side.length / k;
        const root = vector(size * size);
        sumOuterProducts(size, size, k, values, side, side, root);
        return lowerTriangle(size, (i, j) => root[i * size + j]);
      });
    }),
  );
  const [U, V] = [added.slice(0, first), added.slice(first)].map(symmetricMatrix);
  form.inCone(
    'semidefinite',
    blockMatrix(height, width, U, (i, j) => r[i * width + j], V),
  );
  const diagonal = Array.from({ length: height + width }, (_, i) =>
    i < height ? U(i, i) : V(i - height, i - height),
  );
  return sumOf(diagonal).times(1 / 2);
}

export const nuclearOrder = (height: number, width: number): number | undefined =>
  Math.min(height, width) > 1 ? height + width : undefined;
