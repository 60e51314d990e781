import { expect, test } from 'vitest';
import { button, descriptionOf, download, link, near, shownValues, textOf, useDashboard } from './harness.js';
import { clamped } from './problems.js';

const { service, open } = useDashboard({ NEARPOINT_API_KEYS: 'north:north-key,south:south-key' });
const keyField = (page) => page.getByLabel('Key', { exact: true });

async function enterKey(page, key) {
  await keyField(page).fill(key);
  await page.keyboard.press('Enter');
}

test('asks for a key until it is right, and uses it for downloads too', async () => {
  const { id } = await service.submit(clamped([2]), { key: 'north-key' });
  const page = await open(`solves/${id}`, { refusals: /401/ });
  await enterKey(page, 'ключ');
  await descriptionOf(keyField(page)).toContain('A key has no');
  await enterKey(page, 'mistyped');
  await descriptionOf(keyField(page)).toContain('does not know the key');
  await enterKey(page, 'north-key');
  expect(await shownValues(page)).toEqual(near({ 'x[0]': 2 }));
  await page.reload();
  expect(await download(page, 'Solution (CSV)')).toContain('index,name,value');
  expect(await page.evaluate(() => globalThis.localStorage.length)).toBe(0);
});

test("shows another key's solves when the key changes, and can remember it", async () => {
  await service.submit(clamped([1], { label: 'of the south' }), { key: 'south-key' });
  const page = await open('', { refusals: /401/ });
  await button(page, 'Cancel').click();
  await page.getByText('This service needs a key').waitFor();
  await button(page, 'API key').click();
  await enterKey(page, 'south-key');
  await link(page, 'of the south').waitFor();

  await button(page, 'API key').click();
  await page.getByLabel('Remember it on this device').check();
  await enterKey(page, 'north-key');
  await link(page, 'of the south').waitFor({ state: 'detached' });
  expect(await page.evaluate(() => Object.values(globalThis.localStorage))).toEqual(['north-key']);
});

test('an upload goes on once the key is given', async () => {
  const page = await open('fit', { refusals: /401/ });
  await button(page, 'Use a sample file').click();
  await enterKey(page, 'north-key');
  await page.getByText('90 rows, 7 columns').waitFor();
});

test('says when the service is away, loses no text, and recovers by itself', async () => {
  const page = await open('editor', { refusals: /401|503|net::ERR_/ });
  await enterKey(page, 'north-key');
  await page.getByLabel('Problem, as JSON').fill(JSON.stringify(clamped([6])));
  await service.stop();
  await button(page, 'Solve').click();
  await textOf(page.locator('#connection')).toContain('The service cannot be reached');
  await page.getByText('Try again when it is back').waitFor();
  await service.start();
  await textOf(page.locator('#connection')).toBe('');
  await button(page, 'Solve').click();
  expect(await shownValues(page)).toEqual(near({ 'x[0]': 6 }));

  await service.stop();
  await link(page, 'Solves').click();
  await textOf(page.locator('#connection')).toContain('The service cannot be reached');
  await service.start();
  await page.getByRole('table', { name: 'Solves' }).waitFor();
});
