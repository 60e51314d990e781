import { expect, test, vi } from 'vitest';
import { builtInRegistry } from '../../src/catalog/registry.js';
import { parseProblem } from '../../src/problem/parse.js';

test('only a quadratic that an earlier problem has proven goes untested', () => {
  const registry = builtInRegistry();
  const quadratic = registry.terms.get('quadratic');
  const tested = vi.fn(quadratic.convexity.test);
  registry.terms.set('quadratic', { ...quadratic, convexity: { ...quadratic.convexity, test: tested } });
  const parse = (corner, c, earlier) => {
    const Q = [
      [1, corner],
      [corner, 1],
    ];
    return parseProblem({ objective: [{ type: 'quadratic', Q, c }] }, { registry, earlier }).problem;
  };
  const first = parse(0.5, [1, 2]);
  parse(0.5, [3, 4], first);
  expect(tested).toHaveBeenCalledTimes(1);
  parse(0.5, [3, 4], { ...first, unverifiedTerms: [0] });
  expect(tested).toHaveBeenCalledTimes(2);
  expect(() => parse(2, [1, 2], first)).toThrow(/not positive semidefinite/);
});
