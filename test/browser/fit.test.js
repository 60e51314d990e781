import { expect, test } from 'vitest';
import { fixture } from '../formats/helpers.js';
import {
  button,
  descriptionOf,
  download,
  file,
  hasFocus,
  LINE_COLOURS,
  link,
  near,
  pixelsOf,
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

test('accuracy counts the rows on the right side of a half', async () => {
  const page = await openWith('member,bought\n0,no\n0,no\n0,yes\n1,yes\n1,yes\n1,yes\n1,no\n1,yes\n');
  await fit(page);
  expect(await figures(page)).toMatchObject({ Accuracy: '75%', Missed: '1', 'False alarms': '1' });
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
  await descriptionOf(target).toMatch(/Row 3.*"y".*missing/);
  await hasFocus(target).toBe(true);

  await target.selectOption({ label: 'a' });
  await button(page, 'Fit').click();
  await descriptionOf(features).toContain('Tick at least one column');

  await page.getByRole('checkbox', { name: 'b', exact: true }).check();
  await button(page, 'Fit').click();
  await descriptionOf(features).toMatch(/Row 2.*"b".*missing/);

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

const figures = async (page) => {
  const list = region(page, 'How well it fits').locator('dl');
  await list.waitFor();
  const [names, values] = await Promise.all(
    ['dt', 'strong'].map((tag) => list.locator(tag).allTextContents()),
  );
  return Object.fromEntries(names.map((name, i) => [name, values[i]]));
};
const previewRows = (page) =>
  page.getByRole('group', { name: 'Preview' }).locator('tbody tr').allInnerTexts();

test('reports limits that bind, R², charts and safe downloads, also after a reload', async () => {
  const page = await openWith(TABLE.replace(',a,', ',=a,'));
  await page.getByLabel('=a: at most').fill('2');
  await fit(page);
  await page.reload();
  // Every residual is ±1, and the variance of y is 13.
  expect(await figures(page)).toMatchObject({ 'R²': '0.9231', 'RMS error': '1', Rows: '4' });
  await textOf(region(page, 'Coefficients').getByRole('listitem').first()).toMatch(
    /=a\s+at its upper limit, 2/,
  );
  for (const name of ['Predicted against actual', 'Residuals'])
    await expect
      .poll(() => pixelsOf(page.getByRole('img', { name }).locator('canvas'), LINE_COLOURS[0]))
      .toBeGreaterThan(20);
  expect(await download(page, 'Coefficients (CSV)')).toContain("0,'=a,2");
  const [header, first] = (await download(page, 'Predictions (CSV)')).split('\r\n');
  expect(header).toBe('line,predicted,actual,residual');
  expect(first.split(',').map(Number)).toEqual([2, 5, 6, 1].map((value) => expect.closeTo(value, 5)));
});

test('fits categories on the chosen rows that have no gaps', async () => {
  const page = await openWith(
    ',x,side,year,y\n0,1,north,1,3\n1,2,south,1,8\n2,3,south,1,\n3,5,north,1,11\n4,1,north,2,99\n5,9,north,1,99\n',
  );
  await page.getByRole('checkbox', { name: 'side', exact: true }).check();
  await page.getByRole('checkbox', { name: 'year', exact: true }).uncheck();
  await page.getByLabel('Leave out the rows').check();
  await page.getByText('Use only some rows').click();
  await page.getByLabel('To row').fill('5');
  await page.getByLabel('Where this column').selectOption({ label: 'year' });
  await page.getByLabel('Has the value').fill('1');
  expect(await fit(page)).toEqual(near({ x: 2, 'side=south': 3, intercept: 1 }));
  expect(await figures(page)).toMatchObject({ 'R²': '1', Rows: '3' });
});

test('previews a workbook, and reads another range or sheet of it', async () => {
  const page = await openWith(fixture('pandas.xlsx'));
  await expect.poll(() => previewRows(page)).toContain('5\t2\t2024-03-01T12:00:00\tnorth\tfalse\t1\tmissing');
  await page.getByLabel('Sheet or part').selectOption('Array');
  await expect.poll(() => previewRows(page)).toEqual(['2\t0\t1.234\t0\t-3', '3\t1\t0\t5\t0.125']);
  await page.getByText('If the file is misread').click();
  await page.getByLabel('Range of cells').fill('C2:D2');
  await page.keyboard.press('Tab');
  await expect.poll(() => previewRows(page)).toEqual(['2\t0\t-3']);
});

test('asks which array to read', async () => {
  const page = await openWith(fixture('arrays.npz'), { refusals: /422/ });
  await descriptionOf(page.getByLabel('Sheet or part')).toContain('Choose one');
  await page.getByLabel('Sheet or part').selectOption('b');
  await expect.poll(() => previewRows(page)).toEqual(['1\t1', '2\t2']);
});
