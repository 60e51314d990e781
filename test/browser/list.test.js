import { beforeAll, expect, test } from 'vitest';
import { button, hasFocus, LINE_COLOURS, link, pixelsOf, region, textOf, useDashboard } from './harness.js';
import { clamped, endless, halving } from './problems.js';

const { service, open } = useDashboard();
const namesOn = (page) =>
  expect.poll(() => page.getByRole('table', { name: 'Solves' }).getByRole('link').allTextContents());
const runs = (from, to) => Array.from({ length: from - to + 1 }, (_, k) => `run ${from - k}`);

beforeAll(async () => {
  for (let k = 1; k <= 23; k++)
    await service.submit(halving({ label: `run ${k}`, method: { name: 'constant-step', beta: k / 40 } }));
});

test('pages, newest first, and a reload keeps the page', async () => {
  const page = await open('');
  await namesOn(page).toEqual(runs(23, 4));
  await button(page, 'Older').click();
  await namesOn(page).toEqual(runs(3, 1));
  await page.reload();
  await namesOn(page).toEqual(runs(3, 1));
  await button(page, 'Newer').click();
  await namesOn(page).toEqual(runs(23, 4));
});

test('compares solves ticked on different pages', async () => {
  const page = await open('');
  await page.getByLabel('Compare run 20').check();
  await button(page, 'Older').click();
  await page.getByLabel('Compare run 3').check();
  await button(page, 'Compare').click();
  await textOf(page.locator('h1')).toBe('Compare solves');
  await namesOn(page).toEqual(['run 20', 'run 3']);
  await page.getByLabel('First plot').selectOption('behind');
  const chart = region(page, 'Convergence').getByRole('img').first();
  expect(await chart.getAttribute('aria-label')).toMatch(/run 20: .* from 0\.5 .* run 3: .* from 0\.5 /);
  for (const colour of LINE_COLOURS)
    expect(await pixelsOf(chart.locator('canvas'), colour)).toBeGreaterThan(50);
});

test('filters by label and by status, as solves come and go', async () => {
  const page = await open('');
  await page.getByLabel('Label').fill('run 2');
  await namesOn(page).toEqual(['run 2']);
  await page.getByLabel('Label').fill('');
  await page.getByLabel('Status').selectOption('running');
  await page.getByText('No solve matches').waitFor();
  const { id } = await service.submit(endless({ label: 'slow' }), { wait: 0 });
  await namesOn(page).toEqual(['slow']);
  await service.request(`solves/${id}/cancel`, { method: 'POST' });
  await namesOn(page).toEqual([]);
});

test('a new solve does not take the focus from a row', async () => {
  const page = await open('');
  await link(page, 'run 22').focus();
  await service.submit(clamped([1], { label: 'newest' }));
  await link(page, 'newest').waitFor();
  await hasFocus(link(page, 'run 22')).toBe(true);
});
