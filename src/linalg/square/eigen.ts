// Each function takes the symmetric part of the n×n matrix `a`, and leaves `a` as it is.
// Errors are a small multiple of ε·‖a‖. An entry that is not finite makes every result NaN.
import { requireLength } from '../checks.js';
import type { Vec } from '../types.js';
import { inKernelMemory, vector, withWorkspace } from '../workspace.js';
import { Divider, LEAF_SIZE, sortByKey } from './divide.js';
import { expand, reduce, type Reduction } from './reduction.js';
import { diagonalise, lowestEigenvalue } from './tridiagonal-qr.js';

/** a = Σ valuesₖ·vₖvₖᵀ, with the values ascending and the unit vector vₖ in row k of `vectors`. */
export function eigen(n: number, a: Vec, values: Vec, vectors: Vec): void {
  eigenAbove(n, a, -Infinity, values, vectors);
}

/** As `eigen`, for the values above `floor` alone, which is cheaper. Returns their count. Needs room for all n. */
export function eigenAbove(n: number, a: Vec, floor: number, values: Vec, vectors: Vec): number {
  requireLength(values, n);
  requireLength(vectors, n * n);
  return withWorkspace(() => {
    const reduction = reduce(n, a);
    const { d, unit } = reduction;
    if (!Number.isFinite(unit)) {
      values.fill(NaN, 0, n);
      vectors.fill(NaN, 0, n * n);
      return n;
    }
    const { basis, order } = solveTridiagonal(reduction, floor / unit);
    let count = 0;
    for (let p = 0; p < n; p++) {
      const i = order[p];
      if (d[i] <= floor / unit) continue;
      if (n > 4 * LEAF_SIZE) vectors.set(basis.subarray(i * n, (i + 1) * n), count * n);
      else for (let j = 0; j < n; j++) vectors[count * n + j] = basis[i * n + j];
      values[count++] = d[i] * unit;
    }
    if (n <= LEAF_SIZE) expand(reduction, count, vectors);
    else inKernelMemory(vectors, (rows) => expand(reduction, count, rows));
    return count;
  });
}

/** Small matrices come by the hundred, so they share this. */
const leafOrder = new Int32Array(LEAF_SIZE);

function solveTridiagonal({ n, d, e }: Reduction, floor: number): { basis: Vec; order: Int32Array } {
  if (n > LEAF_SIZE) {
    const divider = new Divider(n, d, e);
    divider.solve(0, n, floor);
    return divider;
  }
  const [basis, order] = [vector(n * n), leafOrder];
  for (let i = 0; i < n; i++) basis[(order[i] = i) * (n + 1)] = 1;
  diagonalise(d, e, 0, n, basis, n);
  sortByKey(order, 0, n, d);
  return { basis, order };
}

/** Ascending. */
export function eigenvalues(n: number, a: Vec, values: Vec): void {
  requireLength(values, n);
  withWorkspace(() => {
    const { d, e, unit } = reduce(n, a);
    diagonalise(d, e, 0, n, null, 0);
    d.sort();
    for (let k = 0; k < n; k++) values[k] = d[k] * unit;
  });
}

export function smallestEigenvalue(n: number, a: Vec): number {
  return withWorkspace(() => {
    const { d, e, unit } = reduce(n, a);
    if (n > LEAF_SIZE) return lowestEigenvalue(n, d, e) * unit;
    diagonalise(d, e, 0, n, null, 0);
    let lowest = Infinity;
    for (let k = 0; k < n; k++) lowest = Math.min(lowest, d[k]);
    return lowest * unit;
  });
}
