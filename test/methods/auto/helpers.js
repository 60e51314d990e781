import { expect } from 'vitest';
import { solveRequest } from '../../../src/index.js';

/** Solves a request and collects its trace. */
export function run(request, options = {}) {
  const trace = [];
  const result = solveRequest(request, { ...options, onIteration: (entry) => trace.push(entry) });
  return { ...result, x: result.x && Array.from(result.x), trace };
}

export function expectClose(actual, expected, tolerance = 1e-7) {
  const size = Math.max(...expected.map(Math.abs)) || 1;
  expect(actual).toHaveLength(expected.length);
  expected.forEach((value, j) => expect(Math.abs(actual[j] - value)).toBeLessThanOrEqual(tolerance * size));
}

export function expectOptimal(result, x, tolerance) {
  expect(result.outcome, result.message).toBe('optimal');
  expectClose(result.x, x, tolerance);
}

/** A fixed matrix with entries in (−1, 1) and no structure. */
export const scrambled = (rows, cols) =>
  Array.from({ length: rows }, (_, i) =>
    Array.from({ length: cols }, (_, j) => Math.sin((i * cols + j + 1) ** 2)),
  );

export const times = (A, x) => A.map((row) => row.reduce((sum, a, j) => sum + a * x[j], 0));
