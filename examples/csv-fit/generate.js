// Writes energy.csv: a made-up workshop's daily electricity use, and the hours that each machine ran.
import { writeFileSync } from 'node:fs';

const KILOWATTS = { kiln: 12, lathe: 3.5, compressor: 5, saw: 2, radio: 0 };
const BASE_LOAD = 20;

let state = 7;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;

const lines = [['date', ...Object.keys(KILOWATTS), 'kwh']];
for (let day = 1; day <= 60; day++) {
  const date = new Date(Date.UTC(2025, 0, day)).toISOString().slice(0, 10);
  const hours = Object.keys(KILOWATTS).map(() => Math.round(80 * random()) / 10);
  const use = Object.values(KILOWATTS).reduce((sum, power, j) => sum + power * hours[j], BASE_LOAD);
  lines.push([date, ...hours, (use + 10 * (random() - 0.5)).toFixed(1)]);
}
writeFileSync(new URL('energy.csv', import.meta.url), lines.map((line) => `${line.join(',')}\n`).join(''));
