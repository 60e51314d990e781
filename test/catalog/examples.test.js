import { describe, expect, test } from 'vitest';
import { builtInRegistry, describeCatalog, solveRequest } from '../../src/index.js';
import { expectNear } from './helpers.js';

const { objectives, constraints, methods } = describeCatalog(builtInRegistry());

/** Of [1 2 3; 2 4 5], only the larger singular value is above 1. BBᵀ is [14 25; 25 45]. */
function shrunkMatrix() {
  const square = (59 + Math.sqrt(59 ** 2 - 20)) / 2;
  const u = [25, square - 14].map((entry) => entry / Math.hypot(25, square - 14));
  const row = [1, 2, 3].map((entry, j) => u[0] * entry + u[1] * [2, 4, 5][j]);
  return u.flatMap((left) => row.map((right) => (1 - 1 / Math.sqrt(square)) * left * right));
}

/** The minimisers that have a closed form. */
const MINIMISERS = {
  linear: [3, 1],
  quadratic: [0.25, 0.75],
  'least-squares': [7 / 3, 0],
  'norm-power': [1, 0],
  hinge: [0.5, 0.5],
  'negative-log': [1 / 8, 2 / 8, 5 / 8],
  'negative-log-det': [1, -1, -1, 2],
  norm: [2.4, 3.2, 0, 0],
  'nuclear-norm': shrunkMatrix(),
  quantile: [6],
  'sum-largest': [0.4, 0.6],
  'at-most': [Math.SQRT2 - 1, 2 * Math.SQRT2 - 1],
  'exponential-cone': [Math.LN2, 2],
  'power-cone': [1, 1, 1],
  'rotated-cone': [1, 2, 2],
  box: [0, 0.5, 3],
  nonnegative: [1 / 14, 2 / 14, 3 / 14],
  ball: [-0.6, -0.8],
  'l1-ball': [0.75, -0.25, 0],
  simplex: [0.7, 0.3, 0],
  halfspace: [1, 0],
  hyperplane: [-2, -1, 3],
  affine: [0, 1, 1],
  polyhedron: [1.5, 0.5],
  ellipsoid: [0, 1],
  'second-order-cone': [3, 1.8, 2.4],
  monotone: [1, 2.5, 2.5, 3.75, 3.75],
};

const ONLY_AUTO = ['hinge', 'negative-log-det', 'norm', 'nuclear-norm', 'quantile', 'sum-largest', 'at-most'];

describe.each([...objectives, ...constraints])('the example of $type', ({ type, example }) => {
  test('is solved, and another method finds nothing better', () => {
    const result = solveRequest(example);
    expect(result).toMatchObject({ outcome: 'optimal', warnings: [] });
    if (MINIMISERS[type]) expectNear(result.x, MINIMISERS[type], 1e-4);
    if (ONLY_AUTO.includes(type)) return;
    const method = { name: type === 'l1' ? 'diminishing-step' : 'armijo' };
    const other = solveRequest({ ...example, nearestTo: undefined, method, stop: { maxIterations: 3000 } });
    const scale = 1 + Math.abs(result.objective);
    expect(other.objective - result.objective).toBeGreaterThan(-1e-6 * scale);
    expect(other.objective - result.objective).toBeLessThan(1e-3 * scale);
  });
});

test.each(methods)('the example of $name comes close to the answer of auto', ({ example }) => {
  const { x } = solveRequest({ ...example, method: undefined, stop: undefined });
  expectNear(solveRequest(example).x, x, 1e-3);
});
