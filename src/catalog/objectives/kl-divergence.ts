import type { Vec } from '../../linalg/types.js';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';
import { relativeEntropyBound } from '../forms/bounds.js';
import { divergence } from '../losses/divergence.js';
import { HUGE, rowLoss } from '../losses/row-loss.js';
import { rowWeights } from '../shared-fields.js';
import type { Loss } from '../types.js';

/** Slope and curvature treat z as no less than this share of b, which keeps them finite. */
const SMALLEST_SHARE = 1e-100;

export const klDivergence = defineTerm({
  type: 'kl-divergence',
  formula: 'Σ (zᵢ − bᵢ + bᵢ·log(bᵢ/zᵢ)), where z = Ax ≥ 0 and 0·log 0 = 0',
  description: 'The misfit of Poisson counts b with mean Ax, as in emission tomography.',
  fields: {
    A: field.matrix('The matrix in z = Ax. Default: the identity.').optional(),
    b: field.vector('The observed counts.', { per: 'row', sign: 'nonnegative' }),
    rowWeights,
  },
  example: {
    objective: [
      {
        type: 'kl-divergence',
        A: [
          [1, 0],
          [1, 1],
          [0, 2],
        ],
        b: [2, 6, 5],
      },
    ],
    constraints: [{ type: 'nonnegative' }],
  },
  build: ({ A, b, rowWeights }, n) => ({
    smooth: { A: matrixOrIdentity(A, n), loss: divergenceRows(b, expand(rowWeights ?? 1, b.length)) },
  }),
});

function divergenceRows(b: Vec, weights: Vec): Loss {
  const steep = new Uint8Array(b.length).map((_, i) => Number(b[i] > 0 && weights[i] > 0));
  const floored = (z: Vec, i: number) => Math.max(z[i], SMALLEST_SHARE * b[i], Number.MIN_VALUE);
  return rowLoss({
    weights,
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        if (steep[i]) {
          slope[i] = weights[i] * ((z[i] - b[i]) / floored(z, i));
          sum += z[i] > 0 ? weights[i] * divergence(b[i], z[i]) : Infinity;
        } else {
          slope[i] = weights[i];
          sum += weights[i] * z[i];
        }
      }
      return sum;
    },
    curvature(z, diagonal) {
      for (let i = 0; i < z.length; i++) {
        const mean = floored(z, i);
        diagonal[i] = steep[i] && Math.min((weights[i] * (b[i] / mean)) / mean, HUGE);
      }
    },
    formOfRow: (form, z, weight, i) =>
      form.add(steep[i] ? relativeEntropyBound(form, b[i], z).plus(z).minus(b[i]) : z, weight),
    infimum: 0,
    domain: { steep, scale: b },
    recessionOfRow: (_, direction) => (direction > 0 ? direction : Infinity),
    widen(i, z, _, { lower, upper }) {
      if (steep[i]) return;
      lower[i] = Math.min(z, 0);
      upper[i] = Infinity;
    },
  });
}
