import { eigen } from '../square.js';
import type { Vec } from '../types.js';
import { vector } from '../workspace.js';

/** A = Σ valuesₖ·vₖvₖᵀ */
export interface SymmetricEigen {
  /** Ascending. */
  readonly values: Vec;
  /** n×n, row-major: row k is the unit eigenvector vₖ. */
  readonly vectors: Vec;
  /** Decomposes the symmetric part of the row-major `a`, which is left as it is. */
  decompose(a: Vec): void;
}

export function symmetricEigen(n: number): SymmetricEigen {
  const values = vector(n);
  const vectors = vector(n * n);
  return { values, vectors, decompose: (a) => eigen(n, a, values, vectors) };
}
