import { expect, test } from 'vitest';
import { builtInRegistry } from '../../../src/catalog/registry.js';
import { withWorkspace } from '../../../src/linalg/workspace.js';
import { armijoSearch } from '../../../src/methods/line-search.js';
import { ObjectiveEvaluator } from '../../../src/methods/objective.js';
import { compileProblem } from '../../../src/problem/compile.js';
import { parseProblem } from '../../../src/problem/parse.js';
import { dot, plus } from '../../support/generator/arrays.js';
import { objectiveAt } from '../../support/generator/model.js';

function withEvaluator(objective, x, use) {
  withWorkspace(() => {
    const problem = compileProblem(parseProblem({ objective }).problem, builtInRegistry());
    const counts = { objective: 0, gradient: 0, projection: 0 };
    const evaluator = new ObjectiveEvaluator(problem.objective, x.length, counts);
    const partials = new Float64Array(x.length);
    const value = evaluator.gradient(Float64Array.from(x), partials);
    use({ evaluator, value, partials, counts, along: (d) => evaluator.along(Float64Array.from(d)) });
  });
}

test('values, slopes and lines agree with the formulas, less the constant', () => {
  const objective = [
    {
      type: 'quadratic',
      Q: [
        [2, 1],
        [1, 3],
      ],
      c: [1, -1],
      constant: 7,
      weight: 2,
    },
    {
      type: 'logistic',
      A: [
        [1, -2],
        [0.5, 1],
      ],
      labels: [1, -1],
      weight: 3,
    },
    { type: 'log-sum-exp', b: [1, 0] },
    { type: 'l1', b: [4], indices: [1], weight: 0.5 },
  ];
  const [x, d] = [
    [0.3, -0.7],
    [1, 2],
  ];
  const f = (alpha) => objectiveAt({ objective }, plus(x, d, alpha)) - 14;
  const slopeAt = (alpha) => (f(alpha + 1e-6) - f(alpha - 1e-6)) / 2e-6;
  withEvaluator(objective, x, ({ value, partials, counts, along }) => {
    expect(value).toBeCloseTo(f(0), 12);
    expect(dot(d, partials)).toBeCloseTo(slopeAt(0), 7);
    const line = along(d);
    expect(line.initialSlope).toBeCloseTo(slopeAt(0), 7);
    expect(line.changeAt(0.4)).toBeCloseTo(f(0.4) - f(0), 12);
    expect(line.slope).toBeCloseTo(slopeAt(0.4), 7);
    expect(counts).toEqual({ objective: 2, gradient: 1, projection: 0 });
  });
});

// For ½x² from x along −10x, the test holds for α <= (1 − δ)/5, so with θ = ½ and δ = 0.4 it is α = 1/16.
test.each([0, 1e12])('the search finds the least j, also beside a residual of %d', (outlier) => {
  withEvaluator([{ type: 'least-squares', A: [[1], [0]], b: [0, outlier] }], [1e-3], ({ along }) => {
    expect(armijoSearch(along([-1e-2]), 0.5, 0.4)).toMatchObject({ alpha: 1 / 16, backtracks: 4 });
    expect(armijoSearch(along([1e-2]), 0.5, 0.4)).toBeNull();
  });
});

test('the search steps back into the domain', () => {
  withEvaluator([{ type: 'kl-divergence', b: [1] }], [4], ({ along }) => {
    expect(along([-20]).changeAt(0.25)).toBe(Infinity);
    expect(armijoSearch(along([-20]), 0.5, 0.1).alpha).toBe(1 / 8);
  });
});
