import { describe, expect, test, vi } from 'vitest';
import { semidefiniteBody } from '../../src/catalog/bodies/semidefinite.js';
import { remembering } from '../../src/catalog/projections/remembering.js';
import { randomSource } from '../linalg/support.js';

const random = randomSource(3);
const expectSame = (actual, expected) =>
  actual.forEach((value, i) => expect(value).toBeCloseTo(expected[i], 11));

test.each([undefined, 2])(
  'the Jacobian among a few entries is that part of the whole, with trace %s',
  (trace) => {
    const size = 9;
    const entries = Int32Array.of(0, 10, 11, 19, 5, 80, 61);
    const [point, v] = [random.values(size * size), random.values(entries.length)];
    const results = (jacobian, direction) => {
      const [diagonal, image] = [direction.slice(), direction.slice()];
      jacobian.linearise(point, diagonal);
      jacobian.jacobianTimes(direction, image);
      return [diagonal, image];
    };
    const spread = point.map((_, p) => v[entries.indexOf(p)] ?? 0);
    const whole = results(semidefiniteBody(size, trace), spread);
    results(semidefiniteBody(size, trace).among(entries), v).forEach((own, k) =>
      expectSame(
        own,
        Array.from(entries, (p) => whole[k][p]),
      ),
    );
  },
);

describe('a projection that knows its last answer', () => {
  const clip = (point) => point.map((value) => Math.max(value, 0));
  /** Projects each point in turn onto the orthant, and returns how many needed the projection itself. */
  function callsFor(points) {
    const plain = vi.fn((point, out) => out.set(clip(point)));
    const project = remembering(plain, points[0].length, true);
    for (const point of points) {
      const out = point.slice();
      project(out, out);
      expectSame(out, clip(point));
    }
    return plain.mock.calls.length;
  }
  const p = random.values(200);
  const along = (s, t) => p.map((value) => (value > 0 ? s : t) * value);

  test('answers for the foot, the normal ray and the normal itself', () => {
    expect(callsFor([p, along(1, 0), along(1, 2.5), along(0, 3), p])).toBe(1);
  });

  test('projects afresh beside the ray, behind the foot, and where the last point was far larger', () => {
    expect(callsFor([p, p.with(0, p[0] + 1e-12)])).toBe(2);
    expect(callsFor([p, along(1, -0.1)])).toBe(2);
    expect(callsFor([along(1, 1e3), along(1, 0)])).toBe(2);
    expect(callsFor([along(1, 1e-9), p])).toBe(2);
  });
});
