// Problems with many minimisers, built backwards from the one that is to be nearest.
// Each gives { request, anchor, nearest }.
import { factorExposures } from '../../examples/portfolio/market.mjs';
import {
  denseMatrix,
  forEachInRow,
  norm,
  sparseMatrix,
  sum,
  times,
  transposeTimes,
  vectorOf,
} from '../../examples/common/arrays.mjs';
import { ANATOMY, LESION, phantom, projector } from '../../examples/tomography/scan.mjs';
import { randomSparse } from './regressions.mjs';

/**
 * If every minimiser u has Au = Ax, then x is the one nearest to x − Aᵀy − s, for any y and any s that
 * pushes into the bounds which x touches: these are the optimality conditions of the projection.
 */
function posed(request, A, nearest, random, { lower = 0, upper = Infinity } = {}) {
  const pull = transposeTimes(A, vectorOf(A.rows, random.normal));
  const scale = (0.5 * norm(nearest)) / norm(pull);
  const typical = (0.5 * norm(nearest)) / Math.sqrt(nearest.length);
  const anchor = nearest.map((value, j) => {
    const side = Number(value === lower) - Number(value === upper);
    return value - scale * pull[j] - side * typical * random.uniform();
  });
  return { request, anchor, nearest };
}

const exactFit = (A, x, set) => ({
  objective: [{ type: 'least-squares', A, b: times(A, x) }],
  constraints: [set],
});

const halfZeros = (n, random) => vectorOf(n, () => Math.max(0, random.normal()));

/** Rows 2i and 2i + 1 are both row i of A. */
const twice = (A) => sparseMatrix(2 * A.rows, A.cols, (i, add) => forEachInRow(A, i >> 1, add));

function wideFit([rows, cols], random) {
  const A = denseMatrix(rows, cols, random.normal);
  const x = halfZeros(cols, random);
  return posed(exactFit(A, x, { type: 'nonnegative' }), A, x, random);
}

/** Each measurement is taken twice, with opposite errors. */
function inconsistentFit([rows, cols], random) {
  const A = randomSparse(rows / 2, cols, 20, random);
  const x = vectorOf(cols, () => Math.min(1, Math.max(0, random.uniform(-0.25, 1.25))));
  const errors = vectorOf(A.rows, () => 0.2 * random.normal());
  const box = { type: 'box', lower: 0, upper: 1 };
  const request = exactFit(twice(A), x, box);
  request.objective[0].b.forEach((value, i, b) => (b[i] = value + (-1) ** i * errors[i >> 1]));
  return posed(request, A, x, random, box);
}

function fewAngles([size, angles], random) {
  const A = projector(size, angles);
  const x = phantom(size, [...ANATOMY, LESION]);
  return posed(exactFit(A, x, { type: 'nonnegative' }), A, x, random);
}

function exposures([stocks], random) {
  const A = factorExposures(stocks, random);
  const holdings = halfZeros(stocks, random);
  const total = sum(holdings);
  const x = holdings.map((value) => value / total);
  return posed(exactFit(A, x, { type: 'simplex' }), A, x, random);
}

/** Each group has a row for its successes and one for its failures, weighted by their shares under x. */
function groupedLogistic([rows, cols], random) {
  const A = randomSparse(rows / 2, cols, 20, random);
  const x = vectorOf(cols, () => 0.3 * random.normal());
  const z = times(A, x);
  const labels = vectorOf(rows, (i) => (-1) ** i);
  const rowWeights = labels.map((label, i) => 1 / (1 + Math.exp(-label * z[i >> 1])));
  return posed({ objective: [{ type: 'logistic', A: twice(A), labels, rowWeights }] }, A, x, random);
}

/** A cost is the sum of its two ends' prices, plus a surcharge on some routes that x leaves empty. */
function tiedTransport([sources, sinks], random) {
  const A = sparseMatrix(sources + sinks, sources * sinks, (end, add) => {
    if (end < sources) for (let k = 0; k < sinks; k++) add(end * sinks + k, 1);
    else for (let k = 0; k < sources; k++) add(k * sinks + end - sources, 1);
  });
  const x = halfZeros(A.cols, random);
  const prices = vectorOf(A.rows, () => 1 + random.below(5));
  const c = transposeTimes(A, prices).map((cost, j) => cost + (x[j] === 0 ? random.below(4) : 0));
  const constraints = [{ type: 'nonnegative' }, { type: 'affine', A, b: times(A, x) }];
  return posed({ objective: [{ type: 'linear', c }], constraints }, A, x, random);
}

export const NEAREST_FAMILIES = [
  {
    name: 'wide-nnls',
    about: 'Nonnegative least squares, dense, with an exact fit; rows × columns',
    sizes: ['200×1000', '800×4000'],
    generate: wideFit,
  },
  {
    name: 'inconsistent',
    about: 'Sparse least squares in a box, with measurements that disagree; rows × columns',
    sizes: ['5000×10000', '50000×100000'],
    generate: inconsistentFit,
  },
  {
    name: 'few-angles',
    about: 'Nonnegative tomography; pixels a side × angles',
    sizes: ['48×8', '128×12'],
    generate: fewAngles,
  },
  {
    name: 'exposures',
    about: 'A portfolio on the simplex that matches 11 factor exposures; stocks',
    sizes: ['1000', '10000'],
    generate: exposures,
  },
  {
    name: 'wide-logistic',
    about: 'Sparse logistic regression on grouped data; rows × columns',
    sizes: ['5000×10000', '50000×100000'],
    generate: groupedLogistic,
  },
  {
    name: 'transport',
    about: 'A transport problem with tied costs; sources × sinks',
    sizes: ['30×40', '150×200'],
    generate: tiedTransport,
  },
];
