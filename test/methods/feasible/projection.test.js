import { describe, expect, test } from 'vitest';
import { builtInRegistry } from '../../../src/catalog/registry.js';
import { withWorkspace } from '../../../src/linalg/workspace.js';
import { solvedProjection } from '../../../src/methods/auto/engines/descent/projection.js';
import { feasibleSet, hasDirectProjection } from '../../../src/methods/feasible/index.js';
import { compileProblem } from '../../../src/problem/compile.js';
import { parseProblem } from '../../../src/problem/parse.js';
import { list, maxAbs, minus, norm, range } from '../../support/generator/arrays.js';
import { violationOf } from '../../support/generator/model.js';
import { Random } from '../../support/generator/random.js';
import { inner, randomVector, randomWeights } from '../paper/support.js';

const N = 9;
const ONES = list(N, () => 1);
const RAMP = list(N, (j) => (j - 3) / 4);
const ROWS = [RAMP, ONES, list(N, (j) => Math.cos(j))];
const box = {
  type: 'box',
  lower: list(N, (j) => (j === 2 ? 0.2 : -0.3)),
  upper: list(N, (j) => (j % 3 ? 0.5 : null)),
};
const ball = { type: 'ball', radius: 1.2, center: list(N, (j) => (j === 1 ? 0.8 : 0)) };
const l1Ball = { ...ball, type: 'l1-ball' };
const halfspace = { type: 'halfspace', a: RAMP, b: 0.1 };
const hyperplane = { type: 'hyperplane', a: RAMP, b: 0.4 };
const psd = { type: 'psd', size: 3 };

/** name: [sets, whether they have a direct projection, whether with unequal weights too (null: refused)] */
const CASES = {
  box: [[box], true, true],
  nonnegative: [[{ type: 'nonnegative' }], true, true],
  ball: [[ball], true, true],
  'l1-ball': [[l1Ball], true, true],
  simplex: [[{ type: 'simplex' }], true, true],
  halfspace: [[halfspace], true, true],
  hyperplane: [[hyperplane], true, true],
  affine: [[{ type: 'affine', A: ROWS, b: [1, 0, 1] }], false, false],
  polyhedron: [[{ type: 'polyhedron', A: ROWS, lower: -0.2, upper: 0.3 }], false, false],
  ellipsoid: [[{ type: 'ellipsoid', A: ROWS, radius: 0.5 }], false, false],
  'second-order-cone': [[{ type: 'second-order-cone' }], true, true],
  monotone: [[{ type: 'monotone' }], true, true],
  psd: [[psd], true, null],
  'nuclear-ball': [[{ type: 'nuclear-ball', shape: [3, 3], radius: 1 }], true, null],
  'two boxes': [[box, { type: 'nonnegative', indices: [5, 1] }], true, true],
  'disjoint sets': [
    [box, { type: 'simplex', indices: [8, 0, 3] }, { type: 'ball', radius: 0.4, indices: [1, 2] }],
    true,
    true,
  ],
  'box and row': [[box, hyperplane], true, true],
  'capped simplex': [[{ type: 'simplex' }, { type: 'box', upper: 0.2 }], true, true],
  'ball and box': [[ball, box], true, true],
  'l1-ball and box': [[l1Ball, box], true, true],
  'monotone and even bounds': [[{ type: 'monotone' }, { type: 'box', lower: -0.2, upper: 0.3 }], true, true],
  'monotone and uneven bounds': [[{ type: 'monotone' }, box], false, false],
  'simplex and row': [[{ type: 'simplex' }, hyperplane], true, true],
  'ball and row': [[ball, halfspace], true, true],
  'simplex and ball': [[{ type: 'simplex' }, { type: 'ball', radius: 0.5 }], true, true],
  'two balls': [[ball, { type: 'ball', radius: 1 }], true, false],
  'psd with a trace': [[psd, { type: 'hyperplane', a: [1, 1, 1], b: 1, indices: [0, 4, 8] }], true, null],
  'simplices with one budget': [
    [{ type: 'simplex', indices: [0, 1, 7] }, { type: 'simplex', indices: [2, 8] }, halfspace],
    true,
    true,
  ],
  'a solved part beside a direct one': [
    [
      {
        type: 'ellipsoid',
        A: [
          [1, 2],
          [0, 1],
        ],
        radius: 0.5,
        indices: [6, 2],
      },
      { type: 'monotone', indices: [0, 1, 3] },
    ],
    false,
    false,
  ],
};

function withSet(sets, weights, use, solver = solvedProjection) {
  const request = {
    objective: [{ type: 'linear', c: ONES }],
    constraints: sets,
    space: weights && { weights },
  };
  return withWorkspace(() => {
    const problem = compileProblem(parseProblem(request).problem, builtInRegistry());
    const { project, isDirect } = feasibleSet(problem.constraints, N, problem.weights, solver);
    expect(hasDirectProjection(problem.constraints, N, problem.weights)).toBe(isDirect);
    const inPlace = (point) => {
      const u = Float64Array.from(point);
      project(u, u);
      return Array.from(u);
    };
    return use(inPlace, isDirect);
  });
}

describe.each(Object.entries(CASES))('%s', (_, [sets, ...direct]) => {
  const spaces = direct[1] === null ? [0] : [0, 1];
  test.each(spaces)('Proposition 2.2: ⟨u − P(u), z − P(u)⟩ <= 0 on the set (weighted: %i)', (isWeighted) => {
    const random = new Random(isWeighted);
    const weights = isWeighted ? randomWeights(random, N) : undefined;
    withSet(sets, weights, (project, isDirect) => {
      expect(isDirect).toBe(direct[isWeighted]);
      const tolerance = isDirect ? 1e-12 : 1e-8;
      for (const size of [0.1, 1, 1, 3, 100]) {
        const u = randomVector(random, N, size);
        const nearest = project(u);
        const away = minus(u, nearest);
        for (const set of sets) expect(violationOf(set, nearest, ONES)).toBeLessThan(tolerance);
        expect(maxAbs(minus(project(nearest), nearest))).toBeLessThan(tolerance * Math.max(1, size));
        // Points of the set close to P(u) show a small error; far ones would hide it.
        for (const k of range(12)) {
          const z = project(minus(nearest, randomVector(random, N, 10 ** (-k / 3))));
          expect(inner(away, minus(z, nearest), weights)).toBeLessThan(
            tolerance * (1 + norm(u, weights)) ** 2,
          );
        }
      }
    });
  });
});

test.each([
  ['crossed bounds', [{ type: 'nonnegative' }, { type: 'box', upper: -1, indices: [4] }], 1],
  ['a row out of reach', [{ type: 'simplex' }, { type: 'box', upper: 0.1 }], N],
  ['a ball beside the box', [ball, { type: 'box', lower: 2 }], N],
  ['an l1-ball beside the box', [l1Ball, { type: 'box', lower: 2 }], N],
  ['a plane beside the ball', [ball, { ...hyperplane, b: 50 }], N],
  ['a plane beside the simplex', [{ type: 'simplex' }, { ...hyperplane, b: 1.3 }], N],
])('%s is left to the solver', (_, sets, size) => {
  const given = [];
  const solver = (constraints, dimension) => {
    given.push(dimension);
    return () => {};
  };
  withSet(sets, undefined, (_, isDirect) => expect(isDirect).toBe(false), solver);
  expect(given).toEqual([size]);
});
