import { describe, expect, test } from 'vitest';
import { builtInRegistry } from '../../src/catalog/registry.js';
import { sumTerms } from '../../src/problem/sum-terms.js';
import {
  along,
  compileSet,
  expectNear,
  inner,
  length,
  minus,
  output,
  seeded,
  times,
  valueOf,
} from './helpers.js';
import { N, SETS } from './set-table.js';

const TRIALS = 60;
const STEP = 1e-7;
const SOLVED_FOR = ['affine', 'polyhedron', 'ellipsoid', 'at-most'];
const registry = builtInRegistry();

const cases = Object.entries(SETS).flatMap(([type, row]) =>
  row.instances(seeded(3)).map((fields, k) => ({ ...row, name: `${type} ${k}`, entry: { type, ...fields } })),
);

/** How far x is from meeting every part of a built set. */
function violationOfParts({ bounds, rows, image, cap }, x) {
  const excess = (v, { lower, upper }) =>
    Math.max(0, ...v.map((t, i) => Math.max(lower[i] - t, t - upper[i])));
  const z = image && times(image.A, x);
  return Math.max(
    cap ? valueOf(sumTerms(cap.terms, x.length), x) - cap.limit : 0,
    bounds ? excess(x, bounds) : 0,
    rows ? excess(times(rows.A, x), rows) : 0,
    image ? length(minus(output(image.body.project, z), z)) : 0,
  );
}

function expectJacobian({ project, linearise, jacobianTimes }, point, v, elsewhere) {
  const diagonal = output(linearise, point);
  expect(diagonal.every((entry) => entry >= 0 && entry <= 1)).toBe(true);
  output(project, elsewhere);
  const difference = minus(output(project, along(point, STEP, v)), output(project, along(point, -STEP, v)));
  expectNear(
    output(jacobianTimes, v),
    difference.map((entry) => entry / (2 * STEP)),
    1e-5,
  );
}

test('the table covers the registry', () => {
  expect(Object.keys(SETS).sort()).toEqual([...registry.sets.keys()].sort());
});

describe.each(cases)('$name', ({ entry, violation }) => {
  const random = seeded(4);
  const n = entry.indices?.length ?? N;
  const set = compileSet(entry, N);
  const point = (size = n) => random.vector(size, random.pick([0.2, 1, 1, 4]));
  const repeat = (check) => () => {
    for (let trial = 0; trial < TRIALS; trial++) check();
  };
  const takesWeights = set.projection?.(Float64Array.from({ length: n }, (_, j) => 1 + j));
  const spaces = [
    ['plain', () => null],
    ['equally weighted', () => new Float64Array(n).fill(0.01)],
    ...(takesWeights ? [['weighted', () => random.vector(n, 3).map(Math.exp)]] : []),
  ];

  test(
    'has parts that hold the points of its definition',
    repeat(() => {
      for (const x of [point(), ...(set.projection ? [output(set.projection(null), point())] : [])]) {
        expect(violationOfParts(set, x) < 1e-12).toBe(violation(entry, x) < 1e-12);
      }
    }),
  );

  describe.each(SOLVED_FOR.includes(entry.type) ? [] : spaces)('in a %s space', (_, weightsOf) => {
    test(
      'projects to the point that meets the variational inequality',
      repeat(() => {
        const weights = weightsOf();
        const project = set.projection(weights);
        const u = point();
        const x = output(project, u);
        expect(violation(entry, x)).toBeLessThan(1e-12);
        expectNear(output(project, x), x, 1e-12);
        // Members near x show an error that distant ones would hide.
        for (const spread of [1e-3, 1e-3, 0.1, 1, 10]) {
          const member = output(project, along(x, spread, point()));
          const slack = 1e-12 * (1 + length(u, weights)) ** 2 * (1 + spread);
          expect(inner(minus(u, x), minus(member, x), weights)).toBeLessThanOrEqual(slack);
        }
        project(u, u);
        expect(u).toEqual(x);
      }),
    );

    test.each([1e12, 1e100])('lands on the set from %d away', (distance) => {
      for (let trial = 0; trial < TRIALS; trial++) {
        const weights = weightsOf();
        const project = set.projection(weights);
        const u = point().map((value) => 100 * value);
        const near = output(project, u);
        const x = output(project, along(near, distance, minus(u, near)));
        expect(violation(entry, x)).toBeLessThan(1e-13 * (1 + length(x)));
        if (!/ball|simplex/.test(entry.type)) continue;
        // On a bounded set, both points go as far as possible in the direction of the normal.
        const normal = minus(u, near);
        expect(inner(normal, minus(near, x), weights)).toBeLessThanOrEqual(
          1e-12 * length(normal, weights) ** 2,
        );
      }
    });
  });

  if (!set.image) return;
  const { A, body } = set.image;

  test(
    'has the Jacobian of its projection',
    repeat(() => {
      expectJacobian(body, point(A.rows), random.vector(A.rows), point(A.rows));
    }),
  );

  test(
    'is a cone or lies in its enclosure',
    repeat(() => {
      const u = point(A.rows);
      const x = output(body.project, u);
      const stretched = (v) => along(v, 2, minus(v, body.conic.apex));
      if (body.conic) expectNear(output(body.project, stretched(u)), stretched(x), 1e-12);
      else expect(violationOfParts({ bounds: body.enclosure }, x)).toBeLessThan(1e-14);
    }),
  );

  test(
    'has faces that hold exactly the points with the same normal',
    repeat(() => {
      const u = point(A.rows);
      const x = output(body.project, u);
      const normal = minus(u, x);
      if (length(normal) < 1e-3) return;
      const face = body.face(x, along(normal, 1e-11 * length(normal), random.vector(A.rows)), 1e-9);
      expect(violationOfParts(face, x)).toBeLessThan(1e-13);
      for (const spread of [0.01, 1]) {
        // Far along the normal, a projection onto the body comes close to one onto the face.
        const probe = along(x, spread, point(A.rows));
        const limit = output(body.project, along(probe, 1e8 / length(normal), normal));
        expect(violationOfParts(face, limit)).toBeLessThan(1e-4);
        if (face.projection) expectNear(output(face.projection(null), probe), limit, 1e-4);
        else expect(violationOfParts(face, probe)).toBeGreaterThan(length(minus(probe, limit)) / 10 - 1e-6);
        if (face.image?.A.rows === A.rows) expectJacobian(face.image.body, probe, random.vector(A.rows), u);
      }
    }),
  );
});

test('weights leave the spectral sets without a direct projection', () => {
  expect(compileSet({ type: 'psd', size: 2 }).projection(Float64Array.of(1, 2, 2, 1))).toBeNull();
});

test('a simplex keeps every digit of a point that is far away along its normal', () => {
  const project = compileSet({ type: 'simplex' }, 4).projection(null);
  const far = Float64Array.of(0.5, 0.25, 0.125, -3).map((value) => value + 1e12);
  expectNear(output(project, far), [13 / 24, 7 / 24, 4 / 24, 0], 1e-15);
});

test('a heavy variable does not cost the light ones their digits', () => {
  const project = compileSet({ type: 'simplex' }, 3).projection(Float64Array.of(1e18, 1, 1));
  expectNear(output(project, Float64Array.of(0.5, 0.4, 0.3)), [0.5, 0.3, 0.2], 1e-15);
});
