// Each function takes the symmetric part of the n×n matrix `a`, and leaves `a` as it is.
import { symmetricEigen } from '../factor/eigen.js';
import type { Vec } from '../types.js';
import { withWorkspace } from '../workspace.js';

function decomposed<T>(n: number, a: Vec, use: (values: Vec, vectors: Vec) => T): T {
  return withWorkspace(() => {
    const { values, vectors, decompose } = symmetricEigen(n);
    decompose(a.subarray(0, n * n));
    return use(values, vectors);
  });
}

/** a = Σ valuesₖ·vₖvₖᵀ, with the values ascending and the unit vector vₖ in row k of `vectors`. */
export function eigen(n: number, a: Vec, values: Vec, vectors: Vec): void {
  eigenAbove(n, a, -Infinity, values, vectors);
}

/** As `eigen`, for the values above `floor` alone, which is cheaper. Returns their count. Needs room for all n. */
export function eigenAbove(n: number, a: Vec, floor: number, values: Vec, vectors: Vec): number {
  return decomposed(n, a, (all, basis) => {
    let first = 0;
    while (first < n && all[first] <= floor) first++;
    values.set(all.subarray(first));
    vectors.set(basis.subarray(first * n));
    return n - first;
  });
}

/** Ascending. */
export function eigenvalues(n: number, a: Vec, values: Vec): void {
  decomposed(n, a, (all) => values.set(all));
}

export function smallestEigenvalue(n: number, a: Vec): number {
  return decomposed(n, a, (all) => all[0]);
}
