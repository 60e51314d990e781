import { expect, test } from 'vitest';
import {
  button,
  descriptionOf,
  file,
  hasFocus,
  link,
  near,
  region,
  shownValues,
  textOf,
  useDashboard,
} from './harness.js';
import { clamped } from './problems.js';

const { service, open } = useDashboard();
const editorOf = (page) => page.getByLabel('Problem, as JSON');

test('solves its first problem from the keyboard', async () => {
  const page = await open('editor');
  await editorOf(page).press('Control+Enter');
  expect(await shownValues(page)).toEqual(near({ 'x[0]': 1 / 14, 'x[1]': 2 / 14, 'x[2]': 3 / 14 }));
  await textOf(region(page, 'Outcome')).toMatch(/Distance\s+0\.26726/);
});

test('offers every example of the catalog as it is, and runs one', async () => {
  const catalog = await (await service.request('catalog')).json();
  const page = await open('editor');
  const choice = page.getByLabel('Start from an example');
  for (const { type, name, example } of [...catalog.objectives, ...catalog.constraints, ...catalog.methods]) {
    await choice.selectOption({ label: type ?? name });
    expect(JSON.parse(await editorOf(page).inputValue())).toMatchObject(example);
  }
  await choice.selectOption({ label: 'simplex' });
  await button(page, 'Check only').click();
  await page.getByText(/^Valid, with/).waitFor();
  await button(page, 'Solve').click();
  expect(Object.values(await shownValues(page)).reduce((a, b) => a + b)).toBeCloseTo(1, 4);
});

test.each([
  [
    'a wrong length',
    '"A": [[1], [2]],\n"b": [1, 2, 3]',
    '"b": [1, 2, 3]',
    /Line 3: \/objective\/0\/b has 3 entries/,
  ],
  ['a wrong cell', '"A": [[1],\n["two"]]', '"two"', /Line 3: \/objective\/0\/A\/1\/0/],
  ['an unknown field', '"b": [1],\n"a/b~": 1', '"a/b~": 1', /Line 3: .* not a known field/],
  ['a number too large', '"b": [1, 1e999]', '1e999', /Line 2: \/objective\/0\/b\/1/],
  ['a missing comma', '"b": [1]\n"weight": 2', '"weight"', /Line 3: A comma is missing/],
])('marks %s where it stands', async (_, fields, marked, message) => {
  const page = await open('editor', { refusals: /422/ });
  const text = `{ "objective": [{ "type": "least-squares",\n${fields} }] }`;
  const editor = editorOf(page);
  await editor.fill(text);
  await button(page, 'Solve').click();
  await descriptionOf(editor).toMatch(message);
  await hasFocus(editor).toBe(true);
  expect(await page.locator('mark').allTextContents()).toEqual([marked]);
  expect(await editor.evaluate((input) => input.selectionStart)).toBe(text.indexOf(marked));
  await editor.press(' ');
  expect(await page.locator('mark').count()).toBe(0);
});

test('opens an MPS file', async () => {
  const mps =
    'NAME\nROWS\n N cost\n G need\nCOLUMNS\n oats cost 1 need 2\n rice cost 3 need 1\nRHS\n rhs need 8\nENDATA\n';
  const page = await open('editor');
  await page.getByLabel('Open a problem').setInputFiles(file('diet.mps', mps));
  await expect.poll(() => editorOf(page).inputValue()).toContain('diet.mps');
  await button(page, 'Solve').click();
  expect(await shownValues(page)).toEqual(near({ oats: 4, rice: 0 }));
});

test('solves a problem that is too large to edit', async () => {
  const page = await open('editor');
  const problem = clamped(Array(100_000).fill(0.25));
  await page.getByLabel('Open a problem').setInputFiles(file('large.json', JSON.stringify(problem)));
  await page.getByText('too large to edit here').waitFor();
  await button(page, 'Solve').click();
  await textOf(region(page, 'Solution')).toContain('100,000 values from 0.25 to 0.25');
});

test('uploads data for a problem to use', async () => {
  const page = await open('editor');
  await page.getByLabel('Upload data').setInputFiles(file('data.csv', 'u,v\n1,7\n2,-8\n'));
  const b = JSON.parse(await page.locator('code').last().innerText());
  await editorOf(page).fill(JSON.stringify(clamped(b)));
  await button(page, 'Solve').click();
  expect(await shownValues(page)).toEqual(near({ 'x[0]': 7, 'x[1]': 0 }));
});

test("edits a copy of a solve's problem", async () => {
  const { id } = await service.submit(clamped([41, 2]));
  const page = await open(`solves/${id}`);
  await link(page, 'Edit a copy').click();
  const editor = editorOf(page);
  await expect.poll(() => editor.inputValue()).toContain('[41, 2]');
  await editor.fill((await editor.inputValue()).replace('41', '42'));
  await button(page, 'Solve').click();
  expect(await shownValues(page)).toEqual(near({ 'x[0]': 42, 'x[1]': 2 }));
});
