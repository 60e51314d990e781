// The field `sizes`, which cuts r into consecutive groups.
import type { MatrixData, Vec } from '../linalg/types.js';
import type { Findings } from './definition.js';
import { field } from './fields.js';

export const sizes = field
  .numberOrVector('The lengths of the consecutive groups of r, or one length for all. Default: one group.', {
    sign: 'positive',
  })
  .optional();

export function groupSizes(given: number | Vec | undefined, rows: number): Int32Array {
  if (typeof given === 'object') return Int32Array.from(given);
  return given === undefined ? Int32Array.of(rows) : new Int32Array(rows / given).fill(given);
}

/** The length of r = A·x − b, and where it comes from. */
export function residualLength(A: MatrixData | undefined, n: number): { rows: number; words: string } {
  return A ? { rows: A.rows, words: `A has ${A.rows} rows` } : { rows: n, words: `r has ${n} entries` };
}

export function checkSizes(
  { A, sizes }: { A?: MatrixData; sizes?: number | Vec },
  findings: Findings,
  n: number,
  least = 1,
): void {
  const { rows, words } = residualLength(A, n);
  const isWrong = (size: number) => !Number.isInteger(size) || size < least;
  const rule = `must be a whole number of at least ${least}`;
  if (sizes === undefined) {
    if (rows < least) findings.error('', `needs at least ${least} entries in r, but ${words}`);
  } else if (typeof sizes === 'number') {
    if (isWrong(sizes)) findings.error('sizes', `is ${sizes}, but ${rule}`);
    else if (rows % sizes !== 0) findings.error('sizes', `is ${sizes} but ${words}, which is not a multiple`);
  } else {
    const wrong = sizes.findIndex(isWrong);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    if (wrong >= 0) findings.error(`sizes/${wrong}`, `is ${sizes[wrong]}, but ${rule}`);
    else if (total !== rows) findings.error('sizes', `adds up to ${total} but ${words}`);
  }
}

export function checkThrees({ A }: { A?: MatrixData }, findings: Findings, n: number): void {
  const { rows, words } = residualLength(A, n);
  if (rows % 3 !== 0) findings.error(A ? 'A' : '', `must give r in threes, but ${words}`);
}

/** For an r that is read as a matrix. Without A, the entry's `dimension` has seen to it. */
export function checkMatrixRows(
  A: MatrixData | undefined,
  height: number,
  width: number,
  findings: Findings,
): void {
  if (A && A.rows !== height * width)
    findings.error('A', `has ${A.rows} rows, but a ${height}×${width} matrix has ${height * width} entries`);
}

/** The length of v[from..to), without overflow or underflow in the squares. */
export function lengthOf(v: Vec, from: number, to: number): number {
  let squares = 0;
  for (let i = from; i < to; i++) squares += v[i] * v[i];
  if (squares > 1e-280 && squares < 1e280) return Math.sqrt(squares);
  const largest = largestOf(v, from, to);
  if (largest === 0 || largest === Infinity) return largest;
  squares = 0;
  for (let i = from; i < to; i++) squares += (v[i] / largest) ** 2;
  return largest * Math.sqrt(squares);
}

export function largestOf(v: Vec, from: number, to: number): number {
  let largest = 0;
  for (let i = from; i < to; i++) largest = Math.max(largest, Math.abs(v[i]));
  return largest;
}

export function pNormOf(p: number, v: Vec, from: number, to: number): number {
  const largest = largestOf(v, from, to);
  if (largest === 0 || p === Infinity) return largest;
  let total = 0;
  for (let i = from; i < to; i++) total += (Math.abs(v[i]) / largest) ** p;
  return largest * total ** (1 / p);
}
