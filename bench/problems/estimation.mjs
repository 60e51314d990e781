// Models that have a specialist. Each gives the request, the record that its peers read, and a plain check.
import {
  denseMatrix,
  distance,
  dot,
  maxAbs,
  norm,
  sparseMatrix,
  sum,
  times,
  transposeTimes,
  vectorOf,
} from '../../examples/common/arrays.mjs';
import { ANATOMY, phantom } from '../../examples/tomography/scan.mjs';
import { objectiveAt, remembered, softplus } from '../check.mjs';
import { coneViolation } from '../specialists/cone-check.mjs';
import { asymmetry, logDeterminant, nuclearNorm } from '../specialists/plain-matrices.mjs';
import { standardForm } from '../specialists/standard-form.mjs';
import { correlatedFeatures, lasso, leastSquares } from './regressions.mjs';

const model = (request, record, objective, violation = () => 0) => ({
  request,
  record,
  check: { objective: remembered(objective), violation: remembered(violation) },
});
const l1 = (x) => sum(x.map(Math.abs));
const selection = (places, n) => sparseMatrix(places.length, n, (i, add) => add(places[i], 1));
const placesWhere = (n, test) => Int32Array.from({ length: n }, (_, p) => p).filter(test);

export function plainLasso(size, random) {
  const request = lasso(size, random);
  const [{ A, b }, { weight }] = request.objective;
  return model(request, { kind: 'lasso', A, b, weight }, (x) => objectiveAt({ A, b, l1: weight }, x));
}

/** The penalty is a twentieth of the least one that gives x = 0. */
export function sparseLogistic([rows, cols], random) {
  const A = correlatedFeatures(rows, cols, 0.5, random);
  const truth = vectorOf(cols, (j) => (j % 20 ? 0 : (10 * random.normal()) / Math.sqrt(cols)));
  const labels = times(A, truth).map((z) => (random.uniform() < 1 / (1 + Math.exp(-z)) ? 1 : -1));
  const weight = maxAbs(transposeTimes(A, labels)) / 40;
  const request = {
    objective: [
      { type: 'logistic', A, labels },
      { type: 'l1', weight },
    ],
  };
  const objective = (x) => sum(times(A, x).map((z, i) => softplus(-labels[i] * z))) + weight * l1(x);
  return model(request, { kind: 'l1-logistic', A, labels, weight }, objective);
}

export function softmaxFit([rows, cols, classes], random) {
  const A = correlatedFeatures(rows, cols, 0.5, random);
  const scores = (x) =>
    Array.from({ length: classes }, (_, k) =>
      times(
        A,
        x.filter((_, p) => p % classes === k),
      ),
    );
  const truth = scores(vectorOf(cols * classes, () => (2 * random.normal()) / Math.sqrt(cols)));
  // The largest score after Gumbel noise is a draw from the model.
  const labels = vectorOf(rows, (i) => {
    const noisy = truth.map((z) => z[i] - Math.log(-Math.log(random.uniform())));
    return noisy.indexOf(Math.max(...noisy));
  });
  const objective = (x) => {
    const Z = scores(x);
    return sum(labels.map((y, i) => Math.log(sum(Z.map((z) => Math.exp(z[i] - Z[y][i])))))) + dot(x, x) / 2;
  };
  const request = { objective: [{ type: 'softmax', A, labels, classes }, { type: 'least-squares' }] };
  return model(request, { kind: 'softmax', A, labels }, objective);
}

export function isotonicFit([n], random) {
  const b = vectorOf(n, (i) => 3 * Math.sqrt(i / n) + random.normal());
  const request = { objective: [{ type: 'least-squares', b }], constraints: [{ type: 'monotone' }] };
  const violation = (x) => x.reduce((worst, value, i) => Math.max(worst, i && x[i - 1] - value), 0);
  return model(request, { kind: 'isotonic', b }, (x) => distance(x, b) ** 2 / 2, violation);
}

/** The target has a unit diagonal, and uniform entries elsewhere. */
export function nearestCorrelation([size], random) {
  const b = new Float64Array(size * size).fill(1);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < i; j++) b[i * size + j] = b[j * size + i] = random.uniform(-1, 1);
  const diagonal = selection(
    placesWhere(b.length, (p) => p % (size + 1) === 0),
    b.length,
  );
  const constraints = [
    { type: 'psd', size },
    { type: 'affine', A: diagonal, b: vectorOf(size, () => 1) },
  ];
  const form = standardForm({ objective: [{ c: b }], constraints });
  return model(
    { objective: [{ type: 'least-squares', b }], constraints },
    { kind: 'correlation', b, size },
    (x) => distance(x, b) ** 2 / 2,
    (x) => coneViolation(form, x),
  );
}

/** Groups of ten, at a twentieth of the least penalty that gives x = 0. */
export function groupLasso([rows, cols], random) {
  const sizes = 10;
  const lengths = (x) => vectorOf(cols / sizes, (g) => norm(x.subarray(g * sizes, (g + 1) * sizes)));
  const truth = vectorOf(cols, (j) => (j % (20 * sizes) < sizes ? random.normal() : 0));
  const fit = leastSquares(correlatedFeatures(rows, cols, 0.5, random), truth, 0.1, random);
  const { A, b } = fit;
  const weight = maxAbs(lengths(transposeTimes(A, b))) / 20;
  return model(
    { objective: [fit, { type: 'norm', sizes, weight }] },
    { kind: 'group-lasso', A, b, sizes, weight },
    (x) => distance(times(A, x), b) ** 2 / 2 + weight * sum(lengths(x)),
  );
}

/** The penalty is √(2·log columns), halved: the usual choice for columns of variance 1 keeps few of them. */
export function squareRootLasso(size, random) {
  const [{ A, b }] = lasso(size, random).objective;
  const weight = Math.sqrt(2 * Math.log(A.cols)) / 2;
  return model(
    {
      objective: [
        { type: 'norm', A, b },
        { type: 'l1', weight },
      ],
    },
    { kind: 'square-root-lasso', A, b, weight },
    (x) => distance(times(A, x), b) + weight * l1(x),
  );
}

/** The covariance is that of three samples a variable. The diagonal has no penalty. */
export function graphicalLasso([size], random) {
  const { rows, values } = correlatedFeatures(3 * size, size, 0.5, random);
  const column = Array.from({ length: size }, (_, j) => vectorOf(rows, (i) => values[i * size + j]));
  const S = denseMatrix(size, size, (i, j) => dot(column[i], column[j]) / rows);
  const indices = placesWhere(size * size, (p) => p % (size + 1) !== 0);
  const weight = 0.1;
  const terms = [
    { type: 'linear', c: S.values },
    { type: 'negative-log-det', size },
    { type: 'l1', weight, indices: [...indices] },
  ];
  return model(
    { objective: terms },
    { kind: 'graphical-lasso', S, weight },
    (x) =>
      dot(S.values, x) -
      logDeterminant(size, x) +
      weight * l1(vectorOf(indices.length, (k) => x[indices[k]])),
    (x) => asymmetry(size, x),
  );
}

/** A matrix of rank 5, with 30% of its entries seen through 10% noise. */
export function completion([size], random) {
  const [U, V] = [0, 1].map(() => Array.from({ length: size }, () => vectorOf(5, random.normal)));
  const seen = placesWhere(size * size, () => random.uniform() < 0.3);
  const truth = denseMatrix(size, size, (i, j) => dot(U[i], V[j])).values;
  const fit = leastSquares(selection(seen, size * size), truth, 0.1, random);
  const weight = 0.3 * Math.sqrt(size);
  return model(
    { objective: [fit, { type: 'nuclear-norm', shape: [size, size], weight }] },
    { kind: 'completion', seen, b: fit.b, size, weight },
    (x) => distance(times(fit.A, x), fit.b) ** 2 / 2 + weight * nuclearNorm(size, size, x),
  );
}

export function denoising([size], random) {
  const b = phantom(size, ANATOMY).map((value) => value + 0.1 * random.normal());
  const weight = 0.1;
  const step = (x, p, stride, inside) => (inside ? x[p + stride] - x[p] : 0);
  const variation = (x) =>
    sum(
      x.map((_, p) => Math.hypot(step(x, p, size, p + size < x.length), step(x, p, 1, (p + 1) % size > 0))),
    );
  return model(
    {
      objective: [
        { type: 'least-squares', b },
        { type: 'total-variation', shape: [size, size], weight },
      ],
    },
    { kind: 'total-variation', b, size, weight },
    (x) => distance(x, b) ** 2 / 2 + weight * variation(x),
  );
}
