import type { Vec } from '../../types.js';
import type { Pattern } from './symbolic.js';

/** x ← L⁻ᵀ·D⁻¹·L⁻¹·x, in the factor's order. A zero pivot gives a zero entry. */
export function substitute(pattern: Pattern, values: Vec, pivots: Vec, x: Vec): void {
  forward(pattern, values, x);
  for (let k = 0; k < x.length; k++) x[k] = pivots[k] === 0 ? 0 : x[k] / pivots[k];
  backward(pattern, values, pivots, x);
}

function forward({ panelCount, firstColumn, rowStart, rows, valueStart }: Pattern, values: Vec, x: Vec) {
  for (let s = 0; s < panelCount; s++) {
    const first = firstColumn[s];
    const width = firstColumn[s + 1] - first;
    const top = rowStart[s];
    const end = rowStart[s + 1];
    let at = valueStart[s] + width;
    if (width === 1) {
      const known = x[first];
      for (let p = top + 1; p < end; p++) x[rows[p]] -= values[at++] * known;
      continue;
    }
    for (let p = top + 1; p < end; p++, at += width) {
      let sum = 0;
      for (let k = 0, count = Math.min(width, p - top); k < count; k++) sum += values[at + k] * x[first + k];
      x[rows[p]] -= sum;
    }
  }
}

function backward(pattern: Pattern, values: Vec, pivots: Vec, x: Vec): void {
  const { panelCount, firstColumn, rowStart, rows, valueStart } = pattern;
  for (let s = panelCount - 1; s >= 0; s--) {
    const first = firstColumn[s];
    const width = firstColumn[s + 1] - first;
    const top = rowStart[s];
    let at = valueStart[s + 1] - width;
    if (width === 1) {
      if (pivots[first] === 0) continue;
      let sum = 0;
      for (let p = rowStart[s + 1] - 1; p > top; p--) sum += values[at--] * x[rows[p]];
      x[first] -= sum;
      continue;
    }
    for (let p = rowStart[s + 1] - 1; p > top; p--, at -= width) {
      const known = x[rows[p]];
      if (known === 0) continue;
      for (let k = 0, count = Math.min(width, p - top); k < count; k++)
        x[first + k] -= values[at + k] * known;
    }
  }
}
