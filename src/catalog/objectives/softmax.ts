import { z } from 'zod';
import { softmaxKernel } from '../../linalg/loss.js';
import { kroneckerIdentity, matrixFrom } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { differenceMatrix, expand } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';
import { logSumExpBound } from '../forms/bounds.js';
import { covarianceTimes, indexOfLargest } from '../losses/exponentials.js';
import { infiniteIfNaN } from '../losses/row-loss.js';
import { dataMatrix, rowWeights } from '../shared-fields.js';
import type { Loss } from '../types.js';

/** The vectors with an entry per row and class that a solve keeps. */
const SCORE_VECTORS = 12;

export const softmax = defineTerm({
  type: 'softmax',
  formula: 'Σᵢ (log Σₖ exp Zᵢₖ − Zᵢ,yᵢ), where Z = AX',
  description:
    'Multinomial logistic regression. x holds X row by row: a row per column of A, a column per class.',
  fields: {
    A: dataMatrix,
    labels: field.vector('The class y of each row, from 0 to classes − 1.', { per: 'row' }),
    classes: z.int().min(2).describe('The number of classes.'),
    rowWeights,
  },
  example: {
    objective: [
      {
        type: 'softmax',
        A: [
          [1, -2],
          [1, 0],
          [1, 1],
          [1, 3],
        ],
        labels: [0, 1, 1, 2],
        classes: 3,
      },
      { type: 'least-squares', weight: 0.1 },
    ],
  },
  dimension: ({ A, classes }) => A.cols * classes,
  check({ labels, classes }, findings) {
    const wrong = labels.findIndex((label) => !Number.isInteger(label) || label < 0 || label >= classes);
    if (wrong < 0) return;
    findings.error(
      `labels/${wrong}`,
      `is ${labels[wrong]}, but must be a whole number from 0 to ${classes - 1}`,
    );
  },
  extraStorage: ({ A, classes }) => SCORE_VECTORS * A.rows * classes,
  nameVariables: ({ classes }, columns) =>
    columns.flatMap((name) => Array.from({ length: classes }, (_, k) => `${name}[${k}]`)),
  smoothness: () => 'lipschitz',
  build: ({ A, labels, classes, rowWeights }) => ({
    smooth: {
      A: kroneckerIdentity(matrixFrom(A), classes),
      loss: softmaxLoss(labels, classes, expand(rowWeights ?? 1, A.rows)),
    },
  }),
});

function softmaxLoss(labels: Vec, K: number, weights: Vec): Loss {
  const rows = labels.length;
  const p = vector(rows * K);
  const kernel = softmaxKernel(K, labels, weights);
  return {
    evaluate: (z, slope) => infiniteIfNaN(kernel.evaluate(z, slope)),
    // A row's Hessian diag(p) − ppᵀ is diagonally dominant, so twice its diagonal bounds it. Unlike
    // diag(p), that vanishes with the Hessian on rows that are classified with confidence.
    curvature(z, diagonal) {
      kernel.probabilities(z, p);
      for (let i = 0, from = 0; i < rows; i++, from += K) {
        for (let k = from; k < from + K; k++) {
          const others = p[k] > 0.5 ? sumOfOthers(p, k, from, from + K) : 1 - p[k];
          diagonal[k] = 2 * weights[i] * p[k] * others;
        }
      }
    },
    hessianTimes(v, out) {
      for (let i = 0; i < rows; i++) covarianceTimes(p, v, out, i * K, (i + 1) * K, weights[i]);
    },
    form(form, z) {
      weights.forEach((weight, i) => {
        const scores = z.slice(i * K, (i + 1) * K);
        if (weight > 0) form.add(logSumExpBound(form, scores).minus(scores[labels[i]]), weight);
      });
    },
    lipschitz: maxAbs(weights) / 2,
    infimum: 0,
    recession(direction) {
      let rate = 0;
      for (let i = 0, from = 0; i < rows; i++, from += K) {
        rate +=
          weights[i] * (direction[indexOfLargest(direction, from, from + K)] - direction[from + labels[i]]);
      }
      return rate;
    },
    solutionSet: (z) => fixedDifferences(z, K, weights),
  };
}

/** 1 − p[skipped], without cancellation. */
function sumOfOthers(p: Vec, skipped: number, from: number, to: number): number {
  let sum = 0;
  for (let k = from; k < to; k++) if (k !== skipped) sum += p[k];
  return sum;
}

/** A row's scores may all shift together, so only their differences from its first score are fixed. */
function fixedDifferences(z: Vec, K: number, weights: Vec) {
  const rowOf = (difference: number) => Math.floor(difference / (K - 1));
  const map = differenceMatrix(
    weights.length * (K - 1),
    z.length,
    (d) => d + rowOf(d) + 1,
    (d) => rowOf(d) * K,
  );
  const lower = vector(map.rows);
  const upper = vector(map.rows);
  map.times(z, lower);
  upper.set(lower);
  for (let d = 0; d < map.rows; d++) {
    if (weights[rowOf(d)] > 0) continue;
    lower[d] = -Infinity;
    upper[d] = Infinity;
  }
  return { lower, upper, map };
}
