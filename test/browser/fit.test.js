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

const { open } = useDashboard();

/** y = 3a − 2b + 5, with a, b and the constant orthogonal: a limit on one coefficient leaves the others. */
const TABLE = 'day,a,b,y\nMon,1,1,6\nTue,1,-1,10\nWed,-1,1,0\nThu,-1,-1,4\n';

async function openWith(text, options) {
  const page = await open('fit', options);
  await page.getByLabel('Data file').setInputFiles(file('data.csv', text));
  return page;
}

async function fit(page) {
  await button(page, 'Fit').click();
  return shownValues(page);
}

test('a newcomer gets from the empty list to a fit of the sample', async () => {
  const page = await open('');
  await link(page, 'Fit a spreadsheet').click();
  await button(page, 'Use a sample file').click();
  await page.getByLabel('No coefficient may be negative').check();
  const values = await fit(page);
  expect(values['oven hours']).toBeCloseTo(9.5, 0);
  expect(values['fan hours']).toBe(0);
  await textOf(page.locator('h1')).toBe('kWh from bakery.csv');
  await textOf(region(page, 'Outcome')).toContain('Solved');
});

test('fits a table without its text column, and keeps the choices for each kind of limit', async () => {
  const page = await openWith(TABLE);
  expect(await fit(page)).toEqual(near({ a: 3, b: -2, intercept: 5 }));

  await link(page, 'Change the fit').click();
  await page.getByLabel('The coefficients add up to').fill('3');
  expect(await fit(page)).toEqual(near({ a: 4, b: -1, intercept: 5 }));

  await link(page, 'Change the fit').click();
  await page.getByLabel('The coefficients add up to').fill('');
  await page.getByLabel('No coefficient may be negative').check();
  await page.getByLabel('a: at most').fill('2.5');
  expect(await fit(page)).toEqual(near({ a: 2.5, b: 0, intercept: 5 }));

  await link(page, 'Change the fit').click();
  await page.getByRole('checkbox', { name: 'b', exact: true }).uncheck();
  await page.getByLabel('Add an intercept').uncheck();
  expect(await fit(page)).toEqual(near({ a: 2.5 }));
});

test.each([
  ['least-squares', 4],
  ['l1', 2],
  ['huber', 2],
  ['poisson', Math.log(4)],
])('the loss %s finds its own centre of 1, 2 and 9', async (loss, centre) => {
  const page = await openWith('one,y\n1,1\n1,2\n1,9\n');
  await page.getByLabel('Add an intercept').uncheck();
  await page.getByLabel('Judge the fit by').selectOption(loss);
  if (loss === 'huber') await page.getByLabel('An error is an outlier above').fill('0.5');
  expect(await fit(page)).toEqual(near({ one: centre }));
});

test('a column of yes and no is fitted by its log odds', async () => {
  const page = await openWith('member,bought\n0,no\n0,yes\n1,yes\n1,yes\n1,yes\n1,no\n');
  expect(await fit(page)).toEqual(near({ member: Math.log(3), intercept: 0 }));
});

test('of equal fits it takes the smallest, and names columns that have no header', async () => {
  const page = await openWith('1,2,5\n2,4,10\n3,6,15\n');
  await page.getByLabel('Of equally good fits').check();
  expect(await fit(page)).toEqual(near({ 'Column 1': 1, 'Column 2': 2, intercept: 0 }));
});

test('reads the file again with another decimal mark', async () => {
  const page = await openWith('a\ty\n1\t1,500\n2\t3,000\n3\t4,500\n');
  await page.getByText('If the file is misread').click();
  await page.getByLabel('Column to predict').waitFor();
  await Promise.all([page.waitForResponse(/datasets/), page.getByLabel('Decimal mark').selectOption(',')]);
  await page.getByText('3 rows, 2 columns').waitFor();
  expect(await fit(page)).toEqual(near({ a: 1.5, intercept: 0 }));
});

test('shows each error at its field', async () => {
  const page = await openWith('a,b,y\n1,2,3\n2,,-5\n3,1,\n4,1,1\n', { refusals: /422/ });
  const features = page.getByRole('group', { name: 'Predict it from' });
  const target = page.getByLabel('Column to predict');
  await button(page, 'Fit').click();
  await descriptionOf(target).toMatch(/row 3.*"y".*missing/);
  await hasFocus(target).toBe(true);

  await target.selectOption({ label: 'a' });
  await button(page, 'Fit').click();
  await descriptionOf(features).toContain('Tick at least one column');

  await page.getByRole('checkbox', { name: 'b', exact: true }).check();
  await button(page, 'Fit').click();
  await descriptionOf(features).toMatch(/row 2.*"b".*missing/);

  await page.getByLabel('b: at least').fill('2');
  await page.getByLabel('b: at most').fill('1');
  await button(page, 'Fit').click();
  await descriptionOf(features).toContain('“at most” is below “at least”');
  await hasFocus(page.getByLabel('b: at most')).toBe(true);
});

test('says why a file cannot be read, and offers no fit of the one before', async () => {
  const page = await openWith(TABLE, { refusals: /422/ });
  await button(page, 'Fit').waitFor();
  await page
    .getByLabel('Data file')
    .setInputFiles(file('a.mtx', '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n'));
  await descriptionOf(page.getByLabel('Data file')).toContain('The file cannot be read');
  expect(await button(page, 'Fit').count()).toBe(0);
});

test('hands a fit to the editor', async () => {
  const page = await openWith(TABLE);
  await button(page, 'Open as JSON').click();
  await button(page, 'Solve').click();
  expect(await shownValues(page)).toEqual(near({ a: 3, b: -2, intercept: 5 }));
});
