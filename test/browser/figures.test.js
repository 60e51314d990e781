// The dashboard's arithmetic, which needs no browser.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linearScale, logScale } from '../../dashboard/charts/scales.ts';
import { layOut } from '../../dashboard/editor/json-text.ts';
import { guessWidth } from '../../dashboard/solve/image-shape.ts';
import { formatBound } from '../../dashboard/ui/format.ts';
import { disc } from './problems.js';

const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 1, numRuns: 500 });
const between = (min, max) => fc.double({ min, max, noNaN: true });

function noise(length) {
  let seed = 1;
  return Array.from({ length }, () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647);
}

test.each([
  [16, 16],
  [128, 128],
  [40, 60],
  [60, 40],
  [600, 600],
])('finds the width of a noisy image of %i by %i', (height, width) => {
  const grain = noise(height * width);
  const x = disc(height, width).map((pixel, i) => pixel + 0.3 * grain[i]);
  expect(guessWidth(x)).toEqual({ width, isLikely: true });
});

test('takes neither a curve, noise nor a constant for an image', () => {
  const curve = Array.from({ length: 10_000 }, (_, i) => Math.sin(i / 1000));
  for (const x of [curve, noise(10_000), curve.map(() => 1)])
    expect(guessWidth(x)).toEqual({ width: 100, isLikely: false });
});

test('a rounded bound is still a bound', () =>
  holds(between(0, 1e300), (value) => {
    expect(Number(formatBound(value, 'upper'))).toBeGreaterThanOrEqual(value);
    expect(Number(formatBound(value, 'lower'))).toBeLessThanOrEqual(value);
  }));

test.each([
  ['log', logScale, 0],
  ['linear', linearScale, -1e308],
])('a %s scale holds all its values in a small range', (_, scaleOf, least) =>
  holds(fc.array(between(least, 1e308), { minLength: 1 }), (values) => {
    const { range, toPlot } = scaleOf([values]);
    const points = values.map(toPlot);
    expect(range[0]).toBeLessThan(Math.min(...points));
    expect(range[1]).toBeGreaterThan(Math.max(...points));
    expect(range[1] - range[0]).toBeLessThan(1000);
  }),
);

test('laying out JSON keeps its value', () =>
  holds(fc.jsonValue(), (value) => {
    expect(JSON.stringify(JSON.parse(layOut(value)))).toBe(JSON.stringify(value));
  }));
