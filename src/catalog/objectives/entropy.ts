import { identity } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { expand } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';
import { relativeEntropyBound } from '../forms/bounds.js';
import { divergence, logRatio } from '../losses/divergence.js';
import { HUGE, rowLoss } from '../losses/row-loss.js';
import type { Loss } from '../types.js';

/** Slope and curvature treat x as no less than this share of the prior, which keeps them finite at 0. */
const SMALLEST_SHARE = 1e-100;

export const entropy = defineTerm({
  type: 'entropy',
  formula: 'Σ (xⱼ·log(xⱼ/qⱼ) − xⱼ + qⱼ), where x ≥ 0 and 0·log 0 = 0',
  description: 'The entropy of x relative to a prior q. Minimising it gives maximum-entropy weights.',
  fields: {
    prior: field.numberOrVector('The prior q. Default: 1.', { per: 'variable', sign: 'positive' }).optional(),
  },
  example: {
    objective: [{ type: 'entropy' }],
    constraints: [{ type: 'simplex' }, { type: 'hyperplane', a: [1, 2, 3, 4, 5, 6], b: 4.5 }],
  },
  build: ({ prior = 1 }, n) => ({ smooth: { A: identity(n), loss: entropyRows(expand(prior, n)) } }),
});

function entropyRows(q: Vec): Loss {
  const floored = (x: Vec, i: number) => Math.max(x[i], SMALLEST_SHARE * q[i], Number.MIN_VALUE);
  return rowLoss({
    weights: null,
    evaluateRows(x, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        slope[i] = logRatio(floored(x, i), q[i]);
        sum += x[i] >= 0 ? divergence(x[i], q[i]) : Infinity;
      }
      return sum;
    },
    curvature(x, diagonal) {
      for (let i = 0; i < x.length; i++) diagonal[i] = Math.min(1 / floored(x, i), HUGE);
    },
    formOfRow: (form, x, _, i) => form.add(relativeEntropyBound(form, x, q[i]).minus(x).plus(q[i])),
    infimum: 0,
    domain: { steep: new Uint8Array(q.length).fill(1) },
  });
}
