import { afterEach, expect, it, vi } from 'vitest';
import { noise } from './auto/engines/support.js';
import { run } from './auto/helpers.js';

const size = 200;
const request = {
  objective: [{ type: 'least-squares', b: noise(1, size * size) }],
  constraints: [{ type: 'psd', size }],
  start: noise(2, size * size),
};

/** Cancels at once, on a clock that moves by this much whenever it is read. */
function cancelled(milliseconds) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += milliseconds));
  return run(request, { isCancelled: () => true });
}

afterEach(() => vi.restoreAllMocks());

it('projects and measures the point of a cancelled solve where that is quick', () => {
  const { outcome, infeasibility, warnings } = cancelled(0);
  expect(outcome).toBe('cancelled');
  expect(infeasibility).toBeCloseTo(0, 10);
  expect(infeasibility).not.toBeNull();
  expect(warnings).toEqual([]);
});

it('gives the point as it is, with a warning, where that would delay the stop', () => {
  const { outcome, x, objective, infeasibility, warnings } = cancelled(1000);
  expect(outcome).toBe('cancelled');
  expect(x).toEqual(request.start);
  expect(objective).toBeGreaterThan(0);
  expect(infeasibility).toBeNull();
  expect(warnings.join()).toContain('would have delayed the stop');
});
