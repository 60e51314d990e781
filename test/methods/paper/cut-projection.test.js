import { expect, test } from 'vitest';
import { CutProjection } from '../../../src/methods/paper/cut-projection.js';
import { dot, maxAbs, minus, plus, range, scaled } from '../../support/generator/arrays.js';
import { Random } from '../../support/generator/random.js';
import { projectByQuadprog, randomVector, randomWeights } from './support.js';

const BOX = { type: 'box', lower: -1, upper: 1 };
const clampToBox = (point, out) => point.forEach((entry, j) => (out[j] = Math.max(-1, Math.min(1, entry))));

function project(anchor, x, normal, depth, weights) {
  const [a, at, h, w] = [anchor, x, normal, weights].map((v) => (v ? Float64Array.from(v) : null));
  const u = new CutProjection(a, clampToBox, w).project(at, h, depth, true);
  return u && Array.from(u);
}

test.each([1, 1e-2, 1e-5, 0])('agrees with quadprog when the cuts are %d from parallel', (angle) => {
  for (const seed of range(40)) {
    const random = new Random(seed);
    const weights = randomWeights(random, 7);
    const cut = (normal, x, depth) => {
      const a = normal.map((entry, j) => entry * weights[j]);
      return { type: 'halfspace', a, b: dot(a, x) - depth };
    };
    const anchor = randomVector(random, 7, 2);
    const x = projectByQuadprog([BOX, cut(anchor, randomVector(random, 7, 0.1), 0)], anchor, weights);
    const normal = plus(minus(anchor, x), randomVector(random, 7), angle);
    const depth = 10 ** random.uniform(-8, -1);
    const expected = projectByQuadprog(
      [BOX, cut(normal, x, depth), cut(minus(anchor, x), x, 0)],
      anchor,
      weights,
    );
    expect(maxAbs(minus(project(anchor, x, normal, depth, weights), expected)), `seed ${seed}`).toBeLessThan(
      1e-9,
    );
  }
});

test('W is the whole space when x is the anchor', () => {
  expect(maxAbs(minus(project([0, 0], [0, 0], [3, 4], 5), scaled(-0.2, [3, 4])))).toBeLessThan(1e-15);
});

test.each([
  ['a zero gradient', [0, 0], 1],
  ['a cut that misses the set', [0, 1], 3],
  ['opposite cuts', [-1, 0], 0.1],
])('finds no point for %s', (_, normal, depth) => {
  expect(project([0.5, 0], [0, 0], normal, depth)).toBeNull();
});
