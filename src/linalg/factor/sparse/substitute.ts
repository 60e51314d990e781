import type { Vec } from '../../types.js';
import type { Pattern } from './symbolic.js';

/** x ← L⁻¹·x, in the factor's order. Below a panel's triangle, rows are taken four at a time. */
export function forward(pattern: Pattern, values: Vec, x: Vec): void {
  const { panelCount, firstColumn, rowStart, rows, valueStart } = pattern;
  for (let s = 0; s < panelCount; s++) {
    const first = firstColumn[s];
    const width = firstColumn[s + 1] - first;
    const end = rowStart[s + 1];
    let p = rowStart[s] + width;
    let at = valueStart[s] + width;
    if (width === 1) {
      for (const known = x[first]; p < end; p++) x[rows[p]] -= values[at++] * known;
      continue;
    }
    for (let i = 1; i < width; i++, at += width) x[first + i] -= innerProduct(values, at, x, first, i);
    for (; p + 3 < end; p += 4, at += 4 * width) {
      let a = 0,
        b = 0,
        c = 0,
        d = 0;
      for (let k = 0, q = at; k < width; k++, q++) {
        const known = x[first + k];
        a += values[q] * known;
        b += values[q + width] * known;
        c += values[q + 2 * width] * known;
        d += values[q + 3 * width] * known;
      }
      x[rows[p]] -= a;
      x[rows[p + 1]] -= b;
      x[rows[p + 2]] -= c;
      x[rows[p + 3]] -= d;
    }
    for (; p < end; p++, at += width) x[rows[p]] -= innerProduct(values, at, x, first, width);
  }
}

/** x ← L⁻ᵀ·x, in the factor's order. */
export function backward(pattern: Pattern, values: Vec, x: Vec): void {
  const { panelCount, firstColumn, rowStart, rows, valueStart } = pattern;
  for (let s = panelCount - 1; s >= 0; s--) {
    const first = firstColumn[s];
    const width = firstColumn[s + 1] - first;
    const top = rowStart[s];
    let p = rowStart[s + 1] - 1;
    let at = valueStart[s + 1] - width;
    if (width === 1) {
      let sum = 0;
      for (; p > top; p--) sum += values[at--] * x[rows[p]];
      x[first] -= sum;
      continue;
    }
    for (; p - 3 >= top + width; p -= 4, at -= 4 * width) {
      const a = x[rows[p]],
        b = x[rows[p - 1]],
        c = x[rows[p - 2]],
        d = x[rows[p - 3]];
      for (let k = 0, q = at; k < width; k++, q++) {
        x[first + k] -=
          a * values[q] + b * values[q - width] + c * values[q - 2 * width] + d * values[q - 3 * width];
      }
    }
    for (; p > top; p--, at -= width) {
      const known = x[rows[p]];
      for (let k = 0, count = Math.min(width, p - top); k < count; k++)
        x[first + k] -= values[at + k] * known;
    }
  }
}

function innerProduct(a: Vec, fromA: number, b: Vec, fromB: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[fromA + k] * b[fromB + k];
  return sum;
}
