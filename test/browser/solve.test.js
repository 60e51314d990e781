import { expect, test } from 'vitest';
import {
  button,
  download,
  LINE_COLOURS,
  pixelsOf,
  region,
  shownValues,
  textOf,
  useDashboard,
} from './harness.js';
import { clamped, disc, endless, halving } from './problems.js';

const { service, open } = useDashboard();

const openSolved = async (problem, options) => open(`solves/${(await service.submit(problem)).id}`, options);
const plot = (page, index) => region(page, 'Convergence').getByRole('img').nth(index);
const inkOf = (chart) => expect.poll(() => pixelsOf(chart.locator('canvas'), LINE_COLOURS[0]));

test('follows a running solve, and keeps its point on cancel', async () => {
  const { id } = await service.submit(endless(), { wait: 0 });
  const page = await open(`solves/${id}`);
  await textOf(region(page, 'Outcome')).toContain('Solving');
  const before = await plot(page, 0).getAttribute('aria-label');
  await expect.poll(() => plot(page, 0).getAttribute('aria-label')).not.toBe(before);
  await inkOf(plot(page, 1)).toBeGreaterThan(100);

  await button(page, 'Cancel solve').click();
  await textOf(region(page, 'Outcome').getByRole('status')).toContain('It was cancelled');
  expect((await shownValues(page))['x[1]']).toBeGreaterThan(0);
  expect(await button(page, 'Cancel solve').count()).toBe(0);
});

test('plots a negative objective on a log scale, down to 0', async () => {
  const page = await openSolved(halving());
  expect(await plot(page, 0).getAttribute('aria-label')).toMatch(/still to go.* from 0\.5 to 0\.$/);
  await inkOf(plot(page, 0)).toBeGreaterThan(100);
  await plot(page, 0)
    .locator('.u-over')
    .hover({ position: { x: 1, y: 50 } });
  await textOf(plot(page, 0).locator('.u-legend')).toMatch(/Iteration\s*0\s*Value\s*0\.5/);
  await page.getByLabel('First plot').selectOption('objective');
  expect(await plot(page, 0).getAttribute('aria-label')).toMatch(/from 0 to -0\.5\.$/);
  for (const axis of ['logIterations', 'seconds']) {
    await page.getByLabel('Against').selectOption(axis);
    await inkOf(plot(page, 0)).toBeGreaterThan(100);
  }
});

test('shows the phases, the distance and the plan', async () => {
  const objective = [{ type: 'least-squares', A: [[1, 1]], b: [2] }];
  const { id, result } = await service.submit({
    objective,
    constraints: [{ type: 'nonnegative' }],
    nearestTo: [6, 3],
  });
  const page = await open(`solves/${id}`);
  await textOf(page.getByRole('list', { name: 'Phases' })).toContain('nearest phase');
  await textOf(region(page, 'Outcome')).toMatch(/Gap[^]*Distance\s+5\s/);
  await textOf(region(page, 'How it was solved')).toContain(result.plan.reason);
});

test.each([
  [
    'contradict each other',
    clamped([1, 2], { constraints: [{ type: 'simplex' }, { type: 'box', lower: 2 }] }),
  ],
  ['improved without end', { objective: [{ type: 'linear', c: [1] }] }],
  ['ran out of iterations', endless({ stop: { maxIterations: 5 } })],
  ['Warning: ', { objective: [{ type: 'least-squares', b: [1], indices: [0] }], dimension: 2 }],
])('says "%s"', async (words, problem) => {
  await textOf(region(await openSolved(problem), 'Outcome')).toContain(words);
});

test('lists the values in a table, by pages and without zeros', async () => {
  const page = await openSolved(clamped(Array.from({ length: 60 }, (_, i) => (i === 57 ? 4 : -1))));
  await region(page, 'Solution').getByText('Table').click();
  await button(page, 'Next').click();
  await textOf(page.getByRole('rowheader').first()).toBe('x[25]');
  await page.getByLabel('Hide zeros').check();
  expect(await page.getByRole('rowheader').allTextContents()).toEqual(['x[57]']);
});

test('guesses the shape of an image of a million pixels, and takes another', async () => {
  const b = disc(800, 1250);
  const page = await openSolved(clamped(b));
  const image = page.getByRole('img', { name: '800 high and 1,250 wide' });
  expect(await pixelsOf(image, [255, 255, 255])).toBe(b.reduce((sum, pixel) => sum + pixel));

  await page.getByLabel('Width in pixels').fill('0');
  await page.getByText('Enter a whole number from 62').waitFor();
  await page.getByLabel('Width in pixels').fill('999');
  await page.getByRole('img', { name: '1,002 high and 999 wide' }).waitFor();
  await region(page, 'Solution').getByText('Chart').click();
  await inkOf(page.getByRole('img', { name: '1,000,000 values from 0 to 1' })).toBeGreaterThan(100);
});

test.each([1e-120, 1e120])('charts values of size %s', async (size) => {
  const page = await openSolved(clamped(Array.from({ length: 50 }, (_, i) => size * i)));
  await inkOf(region(page, 'Solution').getByRole('img')).toBeGreaterThan(100);
});

test('downloads the solution, the trace, the result and the problem', async () => {
  const problem = clamped([3, -1], { variables: ['up', 'down'] });
  const page = await openSolved(problem);
  expect(await download(page, 'Solution (CSV)')).toMatch(/^index,name,value\r\n0,up,[\d.]+\r\n1,down,0\r\n$/);
  expect(await download(page, 'Trace (CSV)')).toMatch(/^iteration,objective.*\r\n0,5,/);
  expect(JSON.parse(await download(page, 'Result (JSON)')).result.x).toEqual([expect.closeTo(3), 0]);
  expect(JSON.parse(await download(page, 'Problem (JSON)'))).toMatchObject(problem);
});

test('deletes a solve only once that is confirmed', async () => {
  const { id } = await service.submit(clamped([1]));
  const page = await open(`solves/${id}`, { refusals: /404/ });
  await button(page, 'Delete').click();
  await page.keyboard.press('Escape');
  expect((await service.request(`solves/${id}`)).status).toBe(200);
  await button(page, 'Delete').click();
  await button(page, 'Delete it').click();
  await textOf(page.locator('h1')).toBe('Solves');
  await page.goBack();
  await textOf(page.locator('h1')).toBe('No such solve');
});
