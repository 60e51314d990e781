// Fits to noisy data. Each function returns a request, with typed arrays for its bulk.
import { denseMatrix, maxAbs, norm, times, transposeTimes, vectorOf } from '../../examples/common/arrays.mjs';
import { ANATOMY, LESION, phantom, projector } from '../../examples/tomography/scan.mjs';

/** Adds Gaussian noise whose size is `level` times the spread of the values. */
function noisy(values, level, random) {
  const mean = values.reduce((total, value) => total + value) / values.length;
  const spread = norm(values.map((value) => value - mean)) / Math.sqrt(values.length);
  return values.map((value) => value + level * spread * random.normal());
}

export const leastSquares = (A, truth, noise, random) => ({
  type: 'least-squares',
  A,
  b: noisy(times(A, truth), noise, random),
});

/** Half of the true coefficients are 0. Column j is multiplied by scale(j), and its coefficient divided. */
function nonnegativeFit([rows, cols], random, entry, scale = () => 1) {
  const scales = vectorOf(cols, scale);
  const A = denseMatrix(rows, cols, (_, j) => scales[j] * entry());
  const truth = scales.map((size) => Math.max(0, random.normal()) / size);
  return { objective: [leastSquares(A, truth, 0.1, random)], constraints: [{ type: 'nonnegative' }] };
}

export const gaussianFit = (size, random) => nonnegativeFit(size, random, random.normal);
export const positiveFit = (size, random) => nonnegativeFit(size, random, random.uniform);
export const scaledFit = (size, random) =>
  nonnegativeFit(size, random, random.normal, () => 10 ** random.uniform(0, 3));

/** Each row has one Gaussian entry in each of `perRow` equal bands of columns. It allocates nothing else. */
export function randomSparse(rows, cols, perRow, random) {
  const band = Math.floor(cols / perRow);
  const indptr = new Int32Array(rows + 1).map((_, i) => i * perRow);
  const indices = new Int32Array(rows * perRow);
  for (let k = 0; k < indices.length; k++) indices[k] = (k % perRow) * band + random.below(band);
  return { format: 'csr', rows, cols, indptr, indices, values: vectorOf(indices.length, random.normal) };
}

export function sparseFit([rows, cols, perRow = 10], random) {
  const truth = vectorOf(cols, () => random.uniform(-0.25, 1.25));
  return {
    objective: [leastSquares(randomSparse(rows, cols, perRow, random), truth, 0.1, random)],
    constraints: [{ type: 'box', lower: 0, upper: 1 }],
  };
}

/** Features of variance 1; those k columns apart have correlation ρᵏ. */
export function correlatedFeatures(rows, cols, rho, random) {
  const fresh = Math.sqrt(1 - rho * rho);
  let last = 0;
  return denseMatrix(rows, cols, (_, j) => {
    last = j === 0 ? random.normal() : rho * last + fresh * random.normal();
    return last;
  });
}

/** Labels are drawn from the model, so the classes overlap. The bounds cut off the larger coefficients. */
export function logisticFit([rows, cols], random) {
  const A = correlatedFeatures(rows, cols, 0.9, random);
  const size = 2 / Math.sqrt(cols);
  const truth = vectorOf(cols, () => size * random.normal());
  const labels = times(A, truth).map((z) => (random.uniform() < 1 / (1 + Math.exp(-z)) ? 1 : -1));
  return {
    objective: [{ type: 'logistic', A, labels }],
    constraints: [{ type: 'box', lower: -1.5 * size, upper: 1.5 * size }],
  };
}

/** The penalty is a fiftieth of the least one that gives x = 0. */
export function lasso([rows, cols], random) {
  const A = correlatedFeatures(rows, cols, 0.5, random);
  const share = (0.1 * Math.min(rows, cols)) / cols;
  const truth = vectorOf(cols, () => (random.uniform() < share ? random.normal() : 0));
  const fit = leastSquares(A, truth, 0.1, random);
  return { objective: [fit, { type: 'l1', weight: maxAbs(transposeTimes(A, fit.b)) / 50 }] };
}

export function tomography([size, angles], random) {
  const truth = phantom(size, [...ANATOMY, LESION]);
  return {
    objective: [leastSquares(projector(size, angles), truth, 0.02, random)],
    constraints: [{ type: 'nonnegative' }],
  };
}
