// The generator and its checker are what the sweep trusts, so they are tested without the solver.
import { describe, expect, test } from 'vitest';
import { builtInRegistry } from '../../src/catalog/registry.js';
import { describeCatalog } from '../../src/catalog/describe.js';
import { minus, plus, range } from '../support/generator/arrays.js';
import { check, generate } from '../support/generator/index.js';
import { objectiveAt, violationOf } from '../support/generator/model.js';
import { Random } from '../support/generator/random.js';

const cases = range(360).map((seed) => generate(seed));
const solvable = cases.filter(({ outcome }) => outcome === 'optimal');

function claim(testCase, x, fields) {
  const objective = objectiveAt(testCase.problem, x) + testCase.constant;
  const result = {
    outcome: 'optimal',
    x: testCase.dates?.shifted(x) ?? x,
    objective,
    gap: null,
    distanceLowerBound: null,
    plan: { method: 'auto' },
  };
  return check(testCase, { ...result, ...fields }).verdict;
}

test('a seed always gives the same request', () => {
  expect(generate(17).request).toEqual(cases[17].request);
});

test('every term and set of the catalog is drawn', () => {
  const drawn = cases.flatMap(({ problem }) => [...problem.objective, ...problem.constraints]);
  const { objectives, constraints } = describeCatalog(builtInRegistry());
  const types = (entries) => new Set(entries.map(({ type }) => type));
  expect(types(drawn)).toEqual(types([...objectives, ...constraints]));
});

test('the constructed answer is feasible, and no feasible point beside it is better', () => {
  const random = new Random(1);
  let tried = 0;
  for (const testCase of solvable) {
    const { problem, x, units, objectiveUnit, seed } = testCase;
    expect(claim(testCase, x), `seed ${seed}`).toBe('ok');
    for (const j of range(Math.min(x.length, 8))) {
      const beside = x.with(j, x[j] + random.sign() * 1e-4 * units[j]);
      if (problem.constraints.some((set) => violationOf(set, beside, units) > 1e-14)) continue;
      tried++;
      const rise = objectiveAt(problem, beside) - objectiveAt(problem, x);
      expect(rise / objectiveUnit, `seed ${seed}`).toBeGreaterThan(-1e-10);
    }
  }
  expect(tried).toBeGreaterThan(500);
});

describe('the checker', () => {
  test('tells a false claim from an honest failure', () => {
    for (const testCase of cases.slice(0, 24)) {
      const verdictOn = (outcome) => check(testCase, { outcome, x: null }).verdict;
      expect(verdictOn(testCase.outcome === 'unbounded' ? 'infeasible' : 'unbounded')).toBe('WRONG');
      expect(verdictOn('stalled')).toBe('unsolved');
    }
  });

  test('catches three digits where x is well determined', () => {
    for (const testCase of solvable.filter(({ isWellDetermined }) => isWellDetermined)) {
      expect(claim(testCase, plus(testCase.x, testCase.units, 1e-3))).toBe('WRONG');
    }
  });

  test('catches a false gap, a false distance bound and a point that is not the nearest', () => {
    for (const testCase of solvable.filter(({ problem }) => problem.nearestTo)) {
      const { x, units, problem } = testCase;
      expect(claim(testCase, x, { gap: -1e-3 * testCase.objectiveUnit })).toBe('WRONG');
      expect(claim(testCase, x, { distanceLowerBound: Number.MAX_VALUE })).toBe('WRONG');
      expect(claim(testCase, plus(plus(x, units, 1e-3), minus(problem.nearestTo, x), 1e-4))).toBe('WRONG');
    }
  });

  test('holds multipliers to stationarity, sign and tightness', () => {
    const problem = {
      objective: [{ type: 'least-squares', b: [2, -1] }],
      constraints: [{ type: 'halfspace', a: [2, 0], b: 2 }, { type: 'nonnegative' }],
    };
    const testCase = { problem, x: [1, 0], units: [1, 1], objectiveUnit: 1, constant: 0, outcome: 'optimal' };
    const verdictOn = (rows, bounds) => claim(testCase, [1, 0], { multipliers: [{ rows }, { bounds }] });
    expect(verdictOn([0.5], [0, -1])).toBe('ok');
    expect(verdictOn([1], [0, -1])).toBe('WRONG');
    expect(verdictOn([0], [1, -1])).toBe('WRONG');
    expect(verdictOn([1], [-1, -1])).toBe('WRONG');
  });
});
