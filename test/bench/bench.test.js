import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { checkOf, faultOf, objectiveAt } from '../../bench/check.mjs';
import { atLeast, atMost } from '../../bench/markdown.mjs';
import { runNearpoint } from '../../bench/nearpoint.mjs';
import { writePage } from '../../bench/page.mjs';
import { FAMILIES, generate } from '../../bench/problems/families.mjs';
import { flatten } from '../../bench/problems/flat.mjs';
import { NEAREST_FAMILIES } from '../../bench/problems/many-minimisers.mjs';
import { coneViolation } from '../../bench/specialists/cone-check.mjs';
import { standardForm } from '../../bench/specialists/standard-form.mjs';
import { denseMatrix, distance } from '../../examples/common/arrays.mjs';
import { removeFolder, temporaryFolder } from '../../scripts/support/processes.mjs';

/** A family's first size, with each number cut down to about its square root. */
const tiny = (family) =>
  generate(
    family,
    family.sizes[0].replace(/\d+/g, (n) => (n < 20 ? 4 : 10 * Math.ceil(Math.sqrt(n) / 8))),
  );

test('the check refuses answers that are infeasible, inaccurate or not numbers', () => {
  // ½‖x‖² on the simplex is least, at ¼, in the middle.
  const Q = denseMatrix(2, 2, (i, j) => Number(i === j));
  const flat = flatten({ objective: [{ type: 'quadratic', Q }], constraints: [{ type: 'simplex' }] });
  const fault = (...x) => faultOf(checkOf(flat), Float64Array.from(x), 0.25);
  expect(fault(0.5001, 0.4999)).toBeNull();
  expect(fault(0.501, 0.499)).toBe('objective off by 4.0e-6');
  expect(fault(0.5, 0.49999)).toBe('infeasible by 1.0e-5');
  expect(fault(1, -1e-12)).toMatch(/infeasible/);
  expect(fault(NaN, 0.5)).toMatch(/infeasible/);
});

test.each([
  [{ type: 'second-order-cone' }, [5, 3, 4], [4.999, 3, 4]],
  [{ type: 'rotated-cone' }, [1, 2, 2], [1, 2, 2.001]],
  [{ type: 'exponential-cone' }, [1, 1, Math.E], [1, 1, 2.717]],
  [{ type: 'power-cone', alpha: 0.25 }, [16, 1, -2], [16, 1, -2.001]],
  [{ type: 'psd', size: 2 }, [1, 2, 2, 4], [1, 2, 2, 3.99]],
])('the check tells the edge of %j from a point just outside', (set, edge, outside) => {
  const form = standardForm({ objective: [{ c: edge }], constraints: [set] });
  expect(coneViolation(form, Float64Array.from(edge))).toBeLessThanOrEqual(1e-9);
  expect(coneViolation(form, Float64Array.from(outside))).toBeGreaterThan(1e-6);
});

test('a target that could not be measured is missed', () => {
  expect(atMost('', 1, 1).Verdict).toBe('met');
  for (const row of [atMost('', 1, 1.01), atMost('', 1, NaN), atLeast('', 1, NaN)]) {
    expect(row.Verdict).toMatch(/missed/);
  }
});

test.each(FAMILIES)('the check and the solver read $name as the same problem', (family) => {
  const request = tiny(family);
  const flat = flatten(request);
  const { x, objective } = runNearpoint(request);
  expect(objectiveAt(flat, x) / objective).toBeCloseTo(1, 8);
  expect(faultOf(checkOf(flat), x, objective)).toBeNull();
});

test.each(NEAREST_FAMILIES)('the point planted in $name is the nearest minimiser', (family) => {
  const { request, anchor, nearest } = tiny(family);
  const { x } = runNearpoint({ ...request, nearestTo: anchor });
  expect(distance(x, nearest)).toBeLessThan(1e-6 * distance(nearest, anchor));
});

test('writing one section keeps the others and the notes', async () => {
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  const path = join(folder, 'page.md');
  await writePage(path, { first: 'old figure', second: 'other figure' });
  writeFileSync(path, `${readFileSync(path, 'utf8')}\n## Notes\n\nKept.\n`);
  const before = readFileSync(path, 'utf8');
  await writePage(path, { first: 'new figure' });
  expect(readFileSync(path, 'utf8')).toBe(before.replace('old figure', 'new figure'));
});
