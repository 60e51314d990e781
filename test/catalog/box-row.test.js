import { expect, test } from 'vitest';
import { boxRowProjection } from '../../src/catalog/projections/box-row.js';
import { expectNear, inner, output, seeded } from './helpers.js';

/** Bisection on the row's multiplier. */
function slowProjection({ lower, upper }, a, least, most, weights, point) {
  const at = (step) =>
    point.map((p, i) => Math.min(Math.max(p - (step * a[i]) / (weights?.[i] ?? 1), lower[i]), upper[i]));
  const value = inner(a, at(0));
  if (value >= least && value <= most) return at(0);
  let [low, high] = [-1e9, 1e9];
  for (let round = 0; round < 120; round++) {
    const middle = (low + high) / 2;
    if (inner(a, at(middle)) > (value > most ? most : least)) low = middle;
    else high = middle;
  }
  return at(low);
}

function randomCase(random, n) {
  // Whole numbers make ties among the breakpoints.
  const number = random.pick([random.normal, () => random.below(5) - 2]);
  const vector = (entry) => Float64Array.from(random.list(n, entry));
  const width = () => random.pick([0, 1, Math.abs(number()), Math.abs(number()), Infinity]);
  const inside = vector(number);
  const bounds = { lower: inside.map((x) => x - width()), upper: inside.map((x) => x + width()) };
  const a = vector(() => (random.below(6) === 0 ? 0 : number()));
  const weights = random.pick([null, Float64Array.from(random.positive(n))]);
  const value = inner(a, inside);
  return { args: [bounds, a, value - width(), value + width(), weights], point: vector(() => 3 * number()) };
}

test('agrees with bisection on open, closed and tied bounds', () => {
  const random = seeded(5);
  for (let trial = 0; trial < 1500; trial++) {
    const { args, point } = randomCase(random, random.pick([1, 2, 3, 5, 12, 40]));
    expectNear(output(boxRowProjection(...args), point), slowProjection(...args, point), 1e-9);
  }
});

test('meets the row to rounding from far away, whatever its units', () => {
  const random = seeded(6);
  for (let trial = 0; trial < 1500; trial++) {
    const { args, point } = randomCase(random, random.pick([1, 2, 5, 40]));
    const [bounds, a, least, most, weights] = args;
    const unit = random.pick([1, 2 ** -600, 2 ** 300]);
    const distance = random.pick([1e12, 1e20, 1e60]);
    const project = boxRowProjection(
      bounds,
      a.map((entry) => entry * unit),
      least * unit,
      most * unit,
      weights,
    );
    const x = output(
      project,
      point.map((entry) => entry * distance),
    );
    const value = inner(a, x);
    expect(Math.max(least - value, value - most)).toBeLessThan(
      1e-13 * (1 + inner(a.map(Math.abs), x.map(Math.abs))),
    );
    expect(x.every((entry, i) => entry >= bounds.lower[i] && entry <= bounds.upper[i])).toBe(true);
  }
});

test('gives the nearest corner of the box where the row is out of reach', () => {
  const bounds = { lower: Float64Array.of(0, 0, 0), upper: Float64Array.of(1, 1, 1) };
  const project = boxRowProjection(bounds, Float64Array.of(1, -1, 0), 5, 6, null);
  expect([...output(project, Float64Array.of(0.5, 0.5, 0.5))]).toEqual([1, 0, 0.5]);
});
