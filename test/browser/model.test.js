import { expect, test } from 'vitest';
import { button, file, link, near, region, shownValues, textOf, useDashboard } from './harness.js';

const { open } = useDashboard();
const editorOf = (page) => page.getByRole('textbox', { name: 'Model' });

async function write(page, text) {
  await editorOf(page).press('Control+a');
  await page.keyboard.insertText(text);
}

const PLAN = `variables
  make: [2] nonneg
maximize
  profit @ make
subject to
  hours: [1, 2] @ make <= 14
  wood: [3, 1] @ make <= 12
data
  profit: [5, 4]`;

test('solves a model, shows values and prices by name, and edits a copy', async () => {
  const page = await open('model');
  await write(page, PLAN);
  await page.getByText('Convex, with 2 variables').waitFor();
  await editorOf(page).press('Control+Enter');
  expect(await shownValues(page)).toEqual(near({ 'make[0]': 2, 'make[1]': 6 }));
  await textOf(region(page, 'Prices')).toMatch(/hours\s+1\.4\s+wood\s+1\.2/);
  await link(page, 'Edit a copy').click();
  await textOf(editorOf(page)).toContain('timeLimitSeconds');
  await textOf(editorOf(page)).toContain('wood: [3, 1] @ make <= 12');
});

test.each([
  ['profit @ make', 'profit @ make + norm(make)', 'norm(make)', /Line 4: maximize needs a concave formula/],
  ['[3, 1] @ make', '[3, 1] @ mkae', 'mkae', /Line 7: .*did you mean "make"/],
  ['[5, 4]', '[5 4]', '4', /Line 9: A comma is missing/],
])('marks the fault as %s becomes %s', async (right, wrong, marked, message) => {
  const page = await open('model', { refusals: /422/ });
  await write(page, PLAN.replace(right, wrong));
  await textOf(page.getByRole('list', { name: 'Errors' })).toMatch(message);
  expect((await page.locator('.cm-lintRange-error').allTextContents()).join('')).toBe(marked);
});

test('completes the names of functions', async () => {
  const page = await open('model', { refusals: /422/ });
  await page.getByText('sum_squares(x, axis').waitFor({ state: 'attached' });
  await write(page, 'variables\n  x: [2]\nminimize\n  ');
  await page.keyboard.type('sum_sq');
  await page.getByRole('option', { name: /^sum_squares/ }).click();
  await textOf(editorOf(page)).toContain('sum_squares');
});

test("attaches a file's columns, whose names come back with the values", async () => {
  const page = await open('model', { refusals: /422/ });
  await write(page, 'variables\n  beta: [2]\nminimize\n  sum_squares(A @ beta - net_price)');
  await page
    .getByLabel('Attach data')
    .setInputFiles(file('d.csv', 'age,size,net price\n1,0,2\n0,1,3\n1,1,5\n'));
  await button(page, 'Add as vectors').click();
  await page.getByLabel('net price').uncheck();
  await button(page, 'Add as a matrix').click();
  await button(page, 'Solve').click();
  expect(await shownValues(page)).toEqual(near({ 'beta[age]': 2, 'beta[size]': 3 }));
});

test('opens the catalog form of a model', async () => {
  const page = await open('model');
  await write(page, PLAN);
  await button(page, 'Open its catalog form').click();
  const { objective } = JSON.parse(await page.getByLabel('Problem, as JSON').inputValue());
  expect(objective).toMatchObject([{ type: 'linear', c: [-5, -4] }]);
});

test('shows a conflict and what has to give, from the gallery', async () => {
  const page = await open('model');
  await button(page, 'Explain a conflict').click();
  await button(page, 'Solve').click();
  await textOf(region(page, 'Conflict')).toMatch(/protein lower limit 90\s+spending upper limit 6.5/);
  await textOf(region(page, 'What has to give')).toMatch(/spending\s+1\.50769/);
  expect(await shownValues(page)).toMatchObject(near({ 'servings[0]': 8, 'servings[2]': 50 / 26 }));
});

test('shows the ray of an unbounded model', async () => {
  const page = await open('model');
  await write(page, 'variables\n  gain: []\nmaximize\n  gain');
  await button(page, 'Solve').click();
  await textOf(region(page, 'A direction in which it improves without end')).toMatch(/gain\s+1/);
});

test('shows a matrix as an image and as a grid', async () => {
  const page = await open('model');
  await write(
    page,
    'variables\n  U: [13, 14]\nminimize\n  sum_squares(U - 100 * arange(13)[:, None] - arange(14))',
  );
  await button(page, 'Solve').click();
  await page.getByRole('img', { name: /13 high and 14 wide/ }).waitFor();
  await region(page, 'U').getByText('Table').click();
  await textOf(page.getByRole('table', { name: 'U' }).getByRole('cell').last()).toBe('1213');
});
