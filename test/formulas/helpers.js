import { expect } from 'vitest';
import { parseProblem, solveRequest } from '../../src/index.js';

export const lowered = (model, options) => parseProblem({ model }, options).problem;

/** Such as "least-squares l1 | box". */
export function typesOf(model) {
  const { objective, constraints } = lowered(model);
  return [objective, constraints]
    .map((list) => list.map(({ type }) => type).join(' '))
    .join(' | ')
    .trim();
}

export function solved(model, options) {
  const result = solveRequest({ model, stop: { tolerance: 1e-9 } }, options);
  expect(result.outcome, result.message).toBe('optimal');
  return result;
}

/** Numbers at any depth, to this many decimals. */
export function near(value, digits = 5) {
  if (typeof value === 'number') return expect.closeTo(value, digits);
  if (Array.isArray(value)) return value.map((item) => near(item, digits));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, near(item, digits)]));
}
