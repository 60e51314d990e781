import { describe, expect, it } from 'vitest';
import { splitting } from '../../../../src/methods/auto/engines/splitting/index.js';
import { expectClose, expectOptimal, run, times } from '../helpers.js';
import { column, dot, list, noise, noiseMatrix, proposals } from './support.js';

const first = (request, options) => proposals(splitting, request, options)[0];
const length = (v) => Math.hypot(...v);
const minus = (a, b) => a.map((value, i) => value - b[i]);
const transposeTimes = (A, u) => A[0].map((_, j) => dot(column(A, j), u));

/** −gradient is a subgradient of weight·Σ‖x_g‖, for groups of this size. Some groups are 0 and some are not. */
function expectGroupOptimal(x, gradient, size, weight) {
  const groups = list(x.length / size, (g) => [x, gradient].map((v) => v.slice(g * size, (g + 1) * size)));
  for (const [own, slope] of groups) {
    if (length(own) === 0) expect(length(slope)).toBeLessThanOrEqual(weight * (1 + 1e-6));
    else
      expectClose(
        slope,
        own.map((value) => (-weight * value) / length(own)),
        1e-4,
      );
  }
  expect(new Set(groups.map(([own]) => length(own) === 0)).size).toBe(2);
}

function lowRank(size, scale) {
  const [left, right] = [noiseMatrix(1, size, 2), noiseMatrix(2, size, 2)];
  return left.flatMap((row) => times(right, row)).map((value) => scale * value);
}

describe('the splitting engine', () => {
  const A = noiseMatrix(3, 30, 60);
  const b = times(
    A,
    list(60, (j) => 3 * (j < 4)),
  ).map((value, i) => value + Math.sin(i * i));

  it('solves a group lasso, also with columns of very uneven size within a group', () => {
    for (const spread of [1, 30]) {
      const scaled = A.map((row) => row.map((value, j) => value * spread ** -(j % 3)));
      const { x } = first({
        objective: [
          { type: 'least-squares', A: scaled, b },
          { type: 'norm', sizes: 3, weight: 5 },
        ],
      });
      expectGroupOptimal(x, transposeTimes(scaled, minus(times(scaled, x), b)), 3, 5);
    }
  });

  it('solves a square-root lasso', () => {
    const { x } = first({
      objective: [
        { type: 'norm', A, b },
        { type: 'l1', weight: 1.2 },
      ],
    });
    const residual = minus(times(A, x), b);
    expectGroupOptimal(
      x,
      transposeTimes(
        A,
        residual.map((value) => value / length(residual)),
      ),
      1,
      1.2,
    );
  });

  it('takes a smooth loss beside rows: the distribution of most entropy with a given mean', () => {
    const faces = [1, 2, 3, 4, 5, 6];
    const weights = faces.map((face) => Math.exp(face / 2));
    const expected = weights.map((weight) => weight / weights.reduce((sum, each) => sum + each));
    const { x } = first({
      objective: [{ type: 'entropy' }],
      constraints: [{ type: 'simplex' }, { type: 'hyperplane', a: faces, b: dot(faces, expected) }],
    });
    expectClose(x, expected, 1e-6);
  });

  it.each([1e-6, 1, 1e6])('recovers a matrix of rank 2 and size %d from half of its entries', (scale) => {
    const matrix = lowRank(30, scale);
    const indices = noise(7, 900).flatMap((value, p) => (value > 0 ? [p] : []));
    const known = indices.map((p) => matrix[p]);
    const { x } = first({
      objective: [{ type: 'nuclear-norm', shape: [30, 30] }],
      constraints: [{ type: 'box', lower: known, upper: known, indices }],
    });
    expectClose(x, matrix, 1e-6);
  });

  it('separates a matrix of low rank from sparse errors', () => {
    const matrix = lowRank(30, 1);
    const errors = noise(8, 900).map((value) => (Math.abs(value) > 0.96 ? 10 * value : 0));
    const { x } = first({
      objective: [
        { type: 'nuclear-norm', shape: [30, 30] },
        { type: 'l1', b: minus(matrix, errors), weight: 0.25 },
      ],
    });
    expectClose(x, matrix, 1e-6);
  });

  it('solves a graphical lasso whose answer is known: the inverse of the shrunk covariance', () => {
    const { x } = first({
      objective: [
        { type: 'negative-log-det', size: 2 },
        { type: 'linear', c: [2, 1.5, 1.5, 3] },
        { type: 'l1', weight: 0.5, indices: [1, 2] },
      ],
    });
    expectClose(x, [0.6, -0.2, -0.2, 0.4], 1e-5);
  });

  it('solves a graphical lasso in few steps where its variables differ in size', () => {
    const size = 12;
    const unit = (i) => 10 ** (i / 8);
    const entries = (entry) => list(size * size, (p) => entry(Math.floor(p / size), p % size));
    // The inverse of the covariance 0.5^|i − j| is tridiagonal, and the linear term makes it the minimiser.
    const band = (i, j) => (i === j ? (i % (size - 1) ? 1.25 : 1) : Math.abs(i - j) === 1 ? -0.5 : 0) / 0.75;
    const x = entries((i, j) => band(i, j) / (unit(i) * unit(j)));
    const subgradient = (i, j) => Math.sign(band(i, j)) || Math.cos(i * j) / 2;
    const c = entries((i, j) => 0.5 ** Math.abs(i - j) * unit(i) * unit(j) - 0.1 * subgradient(i, j));
    const result = run({
      objective: [
        { type: 'negative-log-det', size },
        { type: 'linear', c },
        { type: 'l1', weight: 0.1 },
      ],
    });
    expectOptimal(result, x, 1e-5);
    expect(result.evaluations.gradient).toBeLessThan(70);
  });

  it('denoises an edge: each side moves by weight/width', () => {
    const image = (left, right) => list(16 * 16, (p) => (p % 16 < 4 ? left : right));
    const { x } = first({
      objective: [
        { type: 'least-squares', b: image(0, 1) },
        { type: 'total-variation', shape: [16, 16], weight: 0.6 },
      ],
    });
    expectClose(x, image(0.6 / 4, 1 - 0.6 / 12), 1e-6);
  });

  it('offers Farkas multipliers where there is no point, and a ray where there is no minimum', () => {
    const rows = (b) => [
      {
        type: 'polyhedron',
        A: [
          [1, 1],
          [-2, -2],
        ],
        upper: b,
      },
    ];
    const objective = [{ type: 'linear', c: [1, 0] }];
    const last = (request, kind) =>
      proposals(splitting, request, { accepts: (each) => each.kind === kind }).at(-1);
    const [y] = last(
      { objective: [{ type: 'least-squares', b: [0, 0] }], constraints: rows([1, -4]) },
      'farkas',
    ).multipliers;
    expect(y[1]).toBeGreaterThan(0);
    expect(y[0] / y[1]).toBeCloseTo(2, 6);
    const { ray } = last({ objective, constraints: rows([1, 4]) }, 'ray');
    expect(ray[0]).toBeLessThan(0);
    expect(ray[1] / ray[0]).toBeCloseTo(-1, 6);
  });

  it('yields to the interior-point method on an image with few known pixels', () => {
    const indices = noise(4, 900).flatMap((value, p) => (value > 0.9 ? [p] : []));
    const known = noise(5, indices.length);
    const objective = [{ type: 'total-variation', shape: [30, 30] }];
    const constraints = [{ type: 'box', lower: known, upper: known, indices }];
    const result = run({ objective, constraints, stop: { tolerance: 1e-7 } });
    expect(result.plan.steps).toEqual(['splitting', 'interior-point']);
    expect(result.outcome).toBe('optimal');
    // Clipping to the known values' range never adds variation.
    expect(Math.max(...result.x)).toBeCloseTo(Math.max(...known), 5);
  });

  it('is what the default method runs for a large semidefinite fit within bounds', () => {
    // The bound holds the diagonal at 1, and the other entries then fall until the matrix is singular.
    const size = 50;
    const matrix = (diagonal, other) => list(size * size, (p) => (p % (size + 1) ? other : diagonal));
    const result = run({
      objective: [{ type: 'least-squares', b: matrix(3, -1) }],
      constraints: [
        { type: 'psd', size },
        { type: 'box', upper: 1 },
      ],
    });
    expect(result.plan.steps).toEqual(['splitting']);
    expectClose(result.x, matrix(1, -1 / (size - 1)), 1e-5);
  });

  it('is what the default method runs for a large completion', () => {
    const matrix = lowRank(60, 1);
    const indices = noise(9, 3600).flatMap((value, p) => (value > 0 ? [p] : []));
    const known = indices.map((p) => matrix[p]);
    const result = run({
      objective: [{ type: 'nuclear-norm', shape: [60, 60] }],
      constraints: [{ type: 'box', lower: known, upper: known, indices }],
    });
    expect(result.outcome).toBe('optimal');
    expect(result.trace.at(-1).phase).toBe('splitting');
    expectClose(result.x, matrix, 1e-4);
  });
});
