import { z } from 'zod';
import { filled, vector, withWorkspace } from '../../linalg/workspace.js';
import { defineTerm } from '../definition.js';
import { sumOf } from '../forms/affine.js';
import { residualLength } from '../groups.js';
import { infiniteIfNaN } from '../losses/row-loss.js';
import { homogeneous, penaltyTerm } from '../penalties/shifted.js';
import { boxRowProjection } from '../projections/box-row.js';
import { residualFields } from '../shared-fields.js';
import type { Penalty } from '../types.js';

export const sumLargest = defineTerm({
  type: 'sum-largest',
  formula: 'the sum of the k largest entries of r = Ax − b',
  description:
    'With k = 1, the maximum of affine functions. With losses in r and a weight of 1/k, it is their CVaR.',
  fields: {
    ...residualFields,
    count: z.number().positive().describe('k. A fraction takes that part of the next entry.'),
  },
  example: {
    objective: [
      {
        type: 'sum-largest',
        A: [
          [2, -1],
          [-1, 1],
          [0.5, -2],
        ],
        count: 1,
      },
    ],
    constraints: [{ type: 'simplex' }],
  },
  check({ A, count }, findings, n) {
    const { rows, words } = residualLength(A, n);
    if (rows === 0) findings.error('A', 'must have at least one row');
    else if (count > rows)
      findings.warning('count', `is ${count} but ${words}, so the term is the sum of them all`);
  },
  smoothness: () => 'nonsmooth',
  needsAuto: () => true,
  build(values, n) {
    const rows = values.A?.rows ?? n;
    return penaltyTerm(values, n, homogeneous(largestEntries(Math.min(values.count, rows), rows)));
  },
});

/** The greatest y·r over 0 <= y <= 1 with Σy = k, so its step is r less a projection onto those y. */
function largestEntries(k: number, rows: number): Penalty {
  const ones = filled(rows, 1);
  const project = boxRowProjection({ lower: vector(rows), upper: ones }, ones, k, k, null);
  return {
    value(r) {
      if (k <= 1) return infiniteIfNaN(k * r.reduce((largest, entry) => Math.max(largest, entry)));
      const sorted = r.slice().sort();
      let total = 0;
      for (let i = 0; i < k; i++) total += Math.min(1, k - i) * sorted[rows - 1 - i];
      return infiniteIfNaN(total);
    },
    // The least k·t + Σ max(0, rᵢ − t), which is reached at the k-th largest entry.
    form(form, r) {
      if (k === rows) return form.add(sumOf(r));
      const t = form.variable((at) => Float64Array.from(r, at).sort()[rows - Math.ceil(k)]);
      form.add(t, k);
      for (const entry of r) {
        if (k <= 1) form.require(entry.minus(t), -Infinity, 0);
        else form.addDistance(entry.minus(t), -Infinity, 0, 1);
      }
    },
    prox: (r, step, out) =>
      withWorkspace(() => {
        const y = vector(rows);
        for (let i = 0; i < rows; i++) y[i] = r[i] / step;
        project(y, y);
        for (let i = 0; i < rows; i++) out[i] = r[i] - step * y[i];
      }),
  };
}
