import { z } from 'zod';
import { neighbourDifferences } from '../../linalg/matrix.js';
import type { Matrix } from '../../linalg/types.js';
import { filled, vector } from '../../linalg/workspace.js';
import { differenceMatrix } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { asAffine } from '../forms/affine.js';
import { normBound } from '../forms/norms.js';
import { HUGE, infiniteIfNaN, singlePoint } from '../losses/row-loss.js';
import { groupNorms } from '../penalties/norms.js';
import { shape } from '../shared-fields.js';
import type { Loss, Term } from '../types.js';

/** Numbers per pixel: the difference matrix, and the vectors that a solve keeps for its two rows. */
const STORAGE_PER_PIXEL = 36;

export const totalVariation = defineTerm({
  type: 'total-variation',
  formula: 'Σ over pixels of (sqrt(down² + right² + ε²) − ε)',
  description:
    'The total variation of an image, which removes noise and keeps edges. down and right are the ' +
    'differences to the next pixel, and 0 in the last row and column.',
  fields: {
    shape,
    smoothing: z
      .number()
      .nonnegative()
      .optional()
      .describe(
        'ε, the size of step below which the penalty is quadratic. Default: 0, the exact total variation.',
      ),
  },
  example: {
    objective: [
      { type: 'least-squares', b: [0.1, 0, 0.9, -0.1, 0.2, 1.1] },
      { type: 'total-variation', shape: [2, 3], smoothing: 0.01, weight: 0.2 },
    ],
  },
  dimension: ({ shape: [height, width] }) => height * width,
  extraStorage: (_, n) => STORAGE_PER_PIXEL * n,
  smoothness: ({ smoothing }) => (smoothing ? 'lipschitz' : 'nonsmooth'),
  needsAuto: ({ smoothing }) => !smoothing,
  build({ shape: [height, width], smoothing }, n) {
    if (smoothing) return { smooth: { A: imageGradient(n, width), loss: smoothedLengths(n, smoothing) } };
    if (height === 1 || width === 1) return absoluteSteps(n);
    return { nonsmooth: { A: imageGradient(n, width), penalty: groupNorms(new Int32Array(n).fill(2), 2) } };
  },
});

/** Along a single line, the exact total variation is Σ |xᵢ₊₁ − xᵢ|. */
function absoluteSteps(n: number): Term {
  if (n === 1) return { constant: 0 };
  const A = neighbourDifferences(n, -1);
  return { absolute: { A, b: vector(n - 1), weights: filled(n - 1, 1) } };
}

/** Rows 2p and 2p + 1 are the steps down and to the right from pixel p. */
function imageGradient(pixels: number, width: number): Matrix {
  const neighbour = (row: number) => {
    const pixel = row >> 1;
    if (row % 2 === 0) return pixel + width < pixels ? pixel + width : pixel;
    return (pixel + 1) % width === 0 ? pixel : pixel + 1;
  };
  return differenceMatrix(2 * pixels, pixels, neighbour, (row) => row >> 1);
}

/** For a pair t, with s = sqrt(‖t‖² + ε²) and u = t/s: the gradient is u and the Hessian (I − uuᵀ)/s. */
function smoothedLengths(pixels: number, epsilon: number): Loss {
  const u = vector(2 * pixels);
  const stiffness = vector(pixels);
  function smoothedLength(down: number, right: number): number {
    const squares = down * down + right * right + epsilon * epsilon;
    return squares > 1e-280 && squares < 1e280 ? Math.sqrt(squares) : Math.hypot(down, right, epsilon);
  }
  return {
    evaluate(z, slope) {
      let sum = 0;
      for (let k = 0; k < z.length; k += 2) {
        const down = z[k];
        const right = z[k + 1];
        const s = smoothedLength(down, right);
        slope[k] = down / s;
        slope[k + 1] = right / s;
        // ‖t‖²/(s + ε) is s − ε without the cancellation.
        sum += (down * slope[k] + right * slope[k + 1]) * (s / (s + epsilon));
      }
      return infiniteIfNaN(sum);
    },
    curvature(z, diagonal) {
      for (let k = 0; k < z.length; k += 2) {
        const s = smoothedLength(z[k], z[k + 1]);
        u[k] = z[k] / s;
        u[k + 1] = z[k + 1] / s;
        diagonal[k] = diagonal[k + 1] = stiffness[k >> 1] = Math.min(1 / s, HUGE);
      }
    },
    hessianTimes(v, out) {
      for (let k = 0; k < v.length; k += 2) {
        const along = u[k] * v[k] + u[k + 1] * v[k + 1];
        out[k] = stiffness[k >> 1] * (v[k] - along * u[k]);
        out[k + 1] = stiffness[k >> 1] * (v[k + 1] - along * u[k + 1]);
      }
    },
    form(form, z) {
      for (let k = 0; k < z.length; k += 2)
        form.add(normBound(form, [z[k], z[k + 1], asAffine(epsilon)]).minus(epsilon));
    },
    lipschitz: 1 / epsilon,
    infimum: 0,
    recession(direction) {
      let rate = 0;
      for (let k = 0; k < direction.length; k += 2) rate += Math.hypot(direction[k], direction[k + 1]);
      return rate;
    },
    solutionSet: singlePoint,
  };
}
