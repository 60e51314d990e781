import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchBrowser, Service } from './launch.js';

/**
 * A service and a browser for one test file. Every page that `open` gives fails its test on an uncaught
 * error, a console message, a script's dialog or a request to another origin.
 */
export function useDashboard(settings) {
  const service = new Service(settings);
  let browser;
  beforeAll(() => Promise.all([service.start(), launchBrowser().then((launched) => (browser = launched))]));
  afterAll(() => Promise.all([browser?.close(), service.remove()]));

  /** Chromium itself logs each refused request; `refusals` matches those that the test provokes. */
  async function open(address, { refusals, ...options } = {}) {
    const context = await browser.newContext(options);
    const page = await context.newPage();
    const troubles = [];
    page.on('pageerror', (error) => troubles.push(error.stack));
    page.on('dialog', (dialog) => dialog.dismiss(troubles.push(dialog.message())));
    page.on(
      'request',
      (request) => new URL(request.url()).origin === service.url || troubles.push(request.url()),
    );
    page.on('console', (message) => {
      const text = message.text();
      const isProvoked = text.startsWith('Failed to load resource') && refusals?.test(text);
      if (!isProvoked) troubles.push(text);
    });
    onTestFinished(async () => {
      await context.close();
      expect(troubles).toEqual([]);
    });
    await page.goto(`${service.url}/#/${address}`);
    return page;
  }

  return { service, open };
}

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const link = (page, name) => page.getByRole('link', { name, exact: true });
export const region = (page, name) => page.getByRole('region', { name, exact: true });
export const textOf = (locator) => expect.poll(() => locator.innerText());
export const hasFocus = (locator) =>
  expect.poll(() => locator.evaluate((element) => element.matches(':focus')));

export const file = (name, text) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(text),
});

/** What a screen reader says with a control: its error and its help. */
export const descriptionOf = (control) =>
  expect.poll(() =>
    control.evaluate((element) => {
      const ids = element.getAttribute('aria-describedby').split(' ');
      return ids.map((id) => element.ownerDocument.getElementById(id).textContent).join(' ');
    }),
  );

/** The solution's bars, as { name: value }. */
export async function shownValues(page) {
  const list = page.getByRole('list', { name: 'Values' });
  await list.waitFor();
  const names = await list.locator('bdi').allTextContents();
  const values = await list.locator('.number').allTextContents();
  return Object.fromEntries(names.map((name, i) => [name, Number(values[i])]));
}

export const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 4)]));

export async function download(page, name) {
  const [saved] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return readFileSync(await saved.path(), 'utf8');
}

/** How many of a canvas's pixels have exactly this colour. */
export const pixelsOf = (canvas, colour) =>
  canvas.evaluate((element, [red, green, blue]) => {
    const copy = new globalThis.OffscreenCanvas(element.width, element.height).getContext('2d');
    copy.drawImage(element, 0, 0);
    const { data } = copy.getImageData(0, 0, element.width, element.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4)
      count += Number(data[i] === red && data[i + 1] === green && data[i + 2] === blue && data[i + 3] > 0);
    return count;
  }, colour);

export const LINE_COLOURS = [
  [0x3b, 0x7d, 0xf0],
  [0xe0, 0x70, 0x1a],
];
