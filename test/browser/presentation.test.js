import { expect, test } from 'vitest';
import { button, file, hasFocus, link, region, shownValues, textOf, useDashboard } from './harness.js';
import { clamped, disc, halving } from './problems.js';

const { service, open } = useDashboard();
const HOSTILE = 'a<img src=x onerror=alert(1)></td><script>alert(2)</script>';
const PHONE = { viewport: { width: 340, height: 640 }, isMobile: true, hasTouch: true };

async function expectOnlyText(page) {
  await expect.poll(() => page.locator('body').textContent()).toContain('<img src=x');
  expect(await page.locator('main, dialog').locator('img, script').count()).toBe(0);
}

/** Calls `check` on each kind of page, once it is drawn. */
async function tour(options, check) {
  const label = 'x'.repeat(200);
  const named = await service.submit(clamped([1, 2], { label, variables: [label, 'b'] }));
  const image = await service.submit(clamped(disc(40, 60)));
  const long = await service.submit(halving({ label }));
  const page = await open('fit', options);
  await page.getByLabel('Data file').setInputFiles(file(`${label}.csv`, `${label},y${label}\n1,2\n2,3\n`));
  const stops = {
    fit: button(page, 'Fit'),
    '': link(page, label).first(),
    [`solves/${named.id}`]: page.getByRole('list', { name: 'Values' }),
    [`solves/${image.id}`]: page.getByLabel('Width in pixels'),
    [`compare?ids=${long.id},${named.id}`]: page.locator('canvas').first(),
    model: button(page, 'Open as JSON'),
    editor: button(page, 'Check only'),
  };
  for (const [address, landmark] of Object.entries(stops)) {
    await page.goto(`${service.url}/#/${address}`);
    await landmark.waitFor();
    await check(page, address);
  }
}

test('shows labels, file names and column names as text', async () => {
  const other = await service.submit(halving());
  const page = await open('fit');
  await page.getByLabel('Data file').setInputFiles(file('<img src=x>.csv', `${HOSTILE},y\n1,2\n2,4\n3,7\n`));
  await page.getByLabel('Label').fill(HOSTILE);
  await expectOnlyText(page);
  await button(page, 'Fit').click();
  expect(Object.keys(await shownValues(page))).toEqual([HOSTILE, 'intercept']);
  await textOf(page.locator('h1')).toBe(HOSTILE);
  await region(page, 'Coefficients').getByText('Table').click();
  await button(page, 'Delete').click();
  await expectOnlyText(page);
  const id = page.url().split('/').at(-1);
  await button(page, 'Cancel').click();
  await link(page, 'Solves').click();
  await link(page, HOSTILE).waitFor();
  await expectOnlyText(page);
  await page.goto(`${service.url}/#/compare?ids=${id},${other.id}`);
  await page.locator('.u-legend').getByText('<img src=x').first().waitFor();
  await expectOnlyText(page);
});

test('a fit can be made with the keyboard alone', async () => {
  const page = await open('');
  async function tabTo(control, key = 'Enter') {
    await control.waitFor();
    for (let presses = 0; presses < 60 && !(await control.evaluate((e) => e.matches(':focus'))); presses++)
      await page.keyboard.press('Tab');
    await hasFocus(control).toBe(true);
    await page.keyboard.press(key);
  }
  await tabTo(link(page, 'Fit a file'));
  await hasFocus(page.getByRole('heading', { name: 'Fit a file' })).toBe(true);
  await tabTo(button(page, 'Use a sample file'));
  await tabTo(page.getByLabel('No coefficient may be negative'), 'Space');
  await tabTo(button(page, 'Fit'));
  await tabTo(page.getByRole('radio', { name: 'Chart' }), 'ArrowRight');
  await textOf(page.getByRole('row', { name: 'fan hours' }).getByRole('cell')).toBe('0');
});

test('on a phone nothing scrolls sideways, and every control has a name', () =>
  tour(PHONE, async (page, address) => {
    expect(await page.locator('html').evaluate((html) => html.scrollWidth), address).toBe(
      PHONE.viewport.width,
    );
    const tree = await page.locator('body').ariaSnapshot();
    expect(tree).not.toMatch(
      /- (button|link|checkbox|radio|combobox|textbox|spinbutton|searchbox|img)(:| \[|$)/m,
    );
  }));

test('follows the colour scheme, in its charts too', async () => {
  const page = await open(`solves/${(await service.submit(halving())).id}`, { colorScheme: 'light' });
  await shownValues(page);
  const brightness = () =>
    page
      .locator('body')
      .evaluate((body) => Number(/\d+/.exec(globalThis.getComputedStyle(body).backgroundColor)));
  const drawing = () =>
    page
      .locator('canvas')
      .first()
      .evaluate((canvas) => canvas.toDataURL());
  const light = await drawing();
  expect(await brightness()).toBeGreaterThan(200);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await brightness()).toBeLessThan(50);
  await expect.poll(drawing).not.toBe(light);
});
