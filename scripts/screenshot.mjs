// Makes docs/dashboard.png from a real solve.
import { fileURLToPath } from 'node:url';
import { launchBrowser, Service } from '../test/browser/launch.js';

const service = await new Service().start();
const browser = await launchBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 1040, height: 700 }, locale: 'en-GB' });
  await page.goto(`${service.url}/#/fit`);
  await page.getByRole('button', { name: 'Use a sample file' }).click();
  await page.getByLabel('Judge the fit by').selectOption('huber');
  await page.getByLabel('An error is an outlier above').fill('3');
  await page.getByLabel('No coefficient may be negative').check();
  await page.getByLabel('Label').fill('Electricity used by each machine');
  await page.getByRole('button', { name: 'Fit', exact: true }).click();
  await page.getByRole('list', { name: 'Values' }).waitFor();
  await page.mouse.move(0, 0);
  const { y, height } = await page.getByRole('region', { name: 'Convergence' }).boundingBox();
  await page.screenshot({
    path: fileURLToPath(new URL('../docs/dashboard.png', import.meta.url)),
    fullPage: true,
    clip: { x: 0, y: 0, width: 1040, height: y + height + 12 },
  });
} finally {
  await browser.close();
  await service.remove();
}
