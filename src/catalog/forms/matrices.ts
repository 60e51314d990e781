// Matrices of expressions, for semidefinite forms.
import type { Affine } from './affine.js';

type Entries<Value = Affine | number> = (i: number, j: number) => Value;

/** The entries with j <= i, row by row. */
export function lowerTriangle(size: number, entry: Entries<number>): number[] {
  const packed = [];
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) packed.push(entry(i, j));
  return packed;
}

/** Reads a `lowerTriangle` as a symmetric matrix. */
export function symmetricMatrix(packed: Affine[]): Entries<Affine> {
  return (i, j) => packed[i >= j ? (i * (i + 1)) / 2 + j : (j * (j + 1)) / 2 + i];
}

/** [A, B; Bᵀ, C] row by row, where B is height×width. */
export function blockMatrix(
  height: number,
  width: number,
  A: Entries,
  B: Entries,
  C: Entries,
): (Affine | number)[] {
  const size = height + width;
  return Array.from({ length: size * size }, (_, p) => {
    const [i, j] = [Math.floor(p / size), p % size];
    if (i < height) return j < height ? A(i, j) : B(i, j - height);
    return j < height ? B(j, i - height) : C(i - height, j - height);
  });
}
