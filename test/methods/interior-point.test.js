import { describe, expect, it } from 'vitest';
import { parseProblem, solve as solveProblem } from '../../src/index.js';
import { identity, matrixFrom } from '../../src/linalg/matrix.js';
import { withWorkspace } from '../../src/linalg/workspace.js';
import { iterationCost } from '../../src/methods/auto/engines/interior-point/cost.js';
import { solveProgram } from '../../src/methods/auto/engines/interior-point/solve.js';
import {
  denseData,
  inner,
  largestDifference,
  seeded,
  sparseData,
  sparseFromLists,
} from '../linalg/factor/support.js';
import { objectiveAt, plantedProgram } from './planted-program.js';

const spread = (length, value) => Float64Array.from({ length }, (_, k) => value[k] ?? value);

function rowsOf(data, lower, upper, price = null) {
  const limits = { lower: spread(data.rows, lower), upper: spread(data.rows, upper) };
  return { A: matrixFrom(data), ...limits, price: price && spread(data.rows, price) };
}

function programOf(dimension, { c = 0, Q, target, lower = -Infinity, upper = Infinity, rows = [] }) {
  return {
    dimension,
    quadratics: Q ? [{ Q: matrixFrom(Q), weight: 1 }] : [],
    linear: spread(dimension, c),
    squares: target
      ? [{ A: identity(dimension), weights: spread(dimension, 1), b: spread(dimension, target) }]
      : [],
    bounds: { lower: spread(dimension, lower), upper: spread(dimension, upper) },
    rows,
    cones: [],
    constant: 0,
  };
}

/** The first proposal that is a certificate, or a point within the tolerance. */
function solve(dimension, parts, onIterate = () => {}) {
  let result = null;
  const propose = ({ kind, x, rows }, { error, isSharp }) => {
    if (kind === 'point' && error > 1e-9) return false;
    const status = kind === 'point' ? 'converged' : kind;
    result = { status, polished: isSharp, x: [...x], rowMultipliers: rows.map((y) => [...y]) };
    return true;
  };
  withWorkspace(() => solveProgram(programOf(dimension, parts), { tolerance: 1e-9, onIterate, propose }));
  return result;
}

const chain = (n, stencil) =>
  sparseFromLists(
    Array.from({ length: n + 1 - stencil.length }, (_, i) => stencil.map((value, k) => [i + k, value])),
    n,
  );

/** The optimality conditions, in the planted program's own units. */
function expectOptimal(planted, { x, rowMultipliers: [y] }) {
  const { Q, c, A, bounds, limits, price, columnUnits, rowUnits, objectiveUnit } = planted;
  const difference = objectiveAt(planted, x) - objectiveAt(planted, planted.x);
  expect(Math.abs(difference) / objectiveUnit).toBeLessThan(1e-9);
  const faults = A.flatMap((row, i) => {
    const below = (limits.lower[i] - inner(row, x)) / rowUnits[i];
    const above = (inner(row, x) - limits.upper[i]) / rowUnits[i];
    const slack = y[i] === 0 ? 0 : -(y[i] > 0 ? above : below);
    return [slack, Math.abs(y[i]) < price[i] ? Math.max(below, above) : 0];
  });
  c.forEach((cost, j) => {
    const slope =
      ((cost +
        inner(Q[j], x) +
        inner(
          A.map((row) => row[j]),
          y,
        )) *
        columnUnits[j]) /
      objectiveUnit;
    if (x[j] !== (slope > 0 ? bounds.lower[j] : bounds.upper[j])) faults.push(Math.abs(slope));
    if (x[j] < bounds.lower[j] || x[j] > bounds.upper[j]) faults.push(Infinity);
  });
  expect(Math.max(...faults)).toBeLessThan(1e-9);
}

describe('planted programs', () => {
  it.each([
    ['linear', { n: 20, m: 15 }],
    ['degenerate linear', { n: 20, m: 40, degeneracy: 0.6 }],
    ['strictly convex', { n: 15, m: 10, rank: 30 }],
    ['degenerate, of low rank', { n: 25, m: 20, rank: 3, degeneracy: 0.4 }],
    ['elastic', { n: 12, m: 30, rank: 2, elastic: 0.7 }],
    ['in units from 1e-12 to 1e12', { n: 20, m: 20, rank: 5, elastic: 0.3, degeneracy: 0.2, decades: 12 }],
    ['sparse', { n: 150, m: 120, density: 0.02, degeneracy: 0.2, decades: 3 }],
  ])('%s', (_, options) => {
    for (let seed = 0; seed < (options.n > 100 ? 2 : 10); seed++) {
      const planted = plantedProgram(seed, options);
      const store = seed % 2 === 0 ? sparseData : denseData;
      const { A, Q, c, bounds, limits, price } = planted;
      const rows = [rowsOf(store(A), limits.lower, limits.upper, price)];
      const result = solve(options.n, { c, Q: options.rank && store(Q), ...bounds, rows });
      expect(result, `seed ${seed}`).toMatchObject({ status: 'converged', polished: true });
      expectOptimal(planted, result);
    }
  });
});

describe('closed forms', () => {
  const sum = (n, lower, upper) => rowsOf(denseData([Array(n).fill(1)]), lower, upper);

  it('projects onto the simplex, with exact zeros and the multiplier of the sum', () => {
    const { x, rowMultipliers } = solve(3, { target: [1, 0.6, -2], lower: 0, rows: [sum(3, 1, 1)] });
    expect(largestDifference(x, [0.7, 0.3, 0])).toBeLessThan(1e-15);
    expect(x[2]).toBe(0);
    expect(rowMultipliers[0][0]).toBeCloseTo(0.3, 14);
  });

  it('finds the median as least absolute deviations', () => {
    const data = [9, -4, 2.5, 1e6, 1];
    const { x } = solve(1, { rows: [rowsOf(denseData(data.map(() => [1])), data, data, 1)] });
    expect(x[0]).toBeCloseTo(2.5, 13);
  });

  it('agrees with pooling adjacent violators on an isotonic fit', () => {
    const random = seeded(1);
    const target = Array.from({ length: 2000 }, (_, i) => i / 500 + random());
    const pools = [];
    for (const value of target) {
      let pool = { total: value, count: 1 };
      while (pools.length > 0 && pools.at(-1).total / pools.at(-1).count > pool.total / pool.count) {
        const { total, count } = pools.pop();
        pool = { total: total + pool.total, count: count + pool.count };
      }
      pools.push(pool);
    }
    const expected = pools.flatMap(({ total, count }) => Array(count).fill(total / count));
    const { x } = solve(2000, { target, rows: [rowsOf(chain(2000, [-1, 1]), 0, Infinity)] });
    expect(largestDifference(x, expected)).toBeLessThan(1e-12);
  });

  it('fits a convex curve to concave data by a line, though the multipliers are huge', () => {
    const n = 1001;
    const target = Array.from({ length: n }, (_, i) => 1 - (i / 500 - 1) ** 2);
    const mean = target.reduce((total, value) => total + value) / n;
    const { x } = solve(n, { target, rows: [rowsOf(chain(n, [1, -2, 1]), 0, Infinity)] });
    expect(largestDifference(x, spread(n, mean))).toBeLessThan(1e-9);
  });

  it('finds a feasible point with no objective, and with no interior', () => {
    const result = solve(2, { upper: [1, 2], rows: [sum(2, 3, Infinity)] });
    expect(result).toMatchObject({ status: 'converged', x: [1, 2], rowMultipliers: [[0]] });
  });

  it('handles variables that are all fixed', () => {
    expect(solve(2, { c: 1, lower: [1, 2], upper: [1, 2] })).toMatchObject({
      status: 'converged',
      x: [1, 2],
    });
  });

  it.each([1e10, 1e20])('reaches a bound of %d when the objective leads there', (upper) => {
    const result = solve(2, { c: [-1, 1], lower: [0, 1], upper: [upper, 2] });
    expect(result).toMatchObject({ status: 'converged', x: [upper, 1] });
  });

  it('takes no first run over limits that are noise beside its bounds', () => {
    const rows = [rowsOf(chain(30, [1, -1]), 1e-17, 1e-17)];
    let iterations = 0;
    const { x } = solve(30, { c: -1, lower: 0, upper: 1e5, rows }, () => iterations++);
    expect(largestDifference(x, spread(30, 1e5))).toBeLessThan(1e-9);
    expect(iterations).toBeLessThan(10);
  });

  it('finds the least polynomial above a constant, though the first rows are far from typical', () => {
    const A = Array.from({ length: 1000 }, (_, i) =>
      Array.from({ length: 20 }, (_, j) => ((i + 1) / 1000) ** j),
    );
    const { problem } = parseProblem({
      objective: [{ type: 'least-squares', b: Array(20).fill(0) }],
      constraints: [{ type: 'polyhedron', A, lower: 1 }],
    });
    const { x, iterations } = solveProblem(problem);
    // Only the first row holds x, which is therefore that row over its squared norm.
    const expected = A[0].map((value) => value / inner(A[0], A[0]));
    expect(largestDifference(x, expected)).toBeLessThan(1e-9);
    expect(iterations).toBeLessThan(40);
  });

  it('takes limits at rounding level for zero', () => {
    const rows = [rowsOf(chain(6, [1, -1]), 1e-17, 1e-17)];
    const { x, status } = solve(6, { c: -1, lower: 0, upper: [9e4, 5e4, 7e4, 8e4, 6e4, 9e4], rows });
    expect(status).toBe('converged');
    expect(largestDifference(x, spread(6, 5e4))).toBeLessThan(1e-9);
  });

  it.each([
    ['infeasible', { c: 1, lower: 0, rows: [sum(2, -Infinity, -1)] }],
    ['inconsistent', { target: 1, rows: [sum(2, 1, 1), sum(2, 2, 2)] }],
    ['unbounded', { c: [-1, 0], lower: 0, rows: [rowsOf(chain(2, [1, -1]), -Infinity, 1)] }],
    [
      'unbounded where Q is flat',
      {
        c: -1,
        Q: denseData([
          [1, -1],
          [-1, 1],
        ]),
      },
    ],
  ])('finds a certificate for a program that is %s', (name, parts) => {
    let iterations = 0;
    expect(solve(2, parts, () => iterations++).status).toBe(name.startsWith('unbounded') ? 'ray' : 'farkas');
    expect(iterations).toBeLessThan(60);
  });
});

it('estimates a cost in proportion to the length of a chain', () => {
  const costOf = (n) =>
    iterationCost(programOf(n, { target: 1, rows: [rowsOf(chain(n, [-1, 1]), 0, 1)] })).work;
  expect(costOf(10_000) / costOf(1000)).toBeCloseTo(10, 0);
});
