import { describe, expect, it } from 'vitest';
import { builtInRegistry, parseProblem } from '../../src/index.js';
import { Interrupted } from '../../src/linalg/interrupt.js';
import { withWorkspace } from '../../src/linalg/workspace.js';
import { interiorPoint } from '../../src/methods/auto/engines/interior-point/index.js';
import { buildModel } from '../../src/methods/model/model.js';
import { compileProblem } from '../../src/problem/compile.js';
import { inner, seeded } from '../linalg/factor/support.js';

const range = (n, entry) => Array.from({ length: n }, (_, k) => entry(k));
const unit = (n, ...at) => range(n, (k) => +at.includes(k));
const linear = (c) => ({ type: 'linear', c });
const largest = (values) => Math.max(0, ...values.map(Math.abs));

function withModel(objective, constraints, use) {
  const { problem } = parseProblem({ objective, constraints });
  return withWorkspace(() => {
    const compiled = compileProblem(problem, builtInRegistry());
    return use(buildModel(compiled.dimension, compiled.objective, compiled.constraints));
  });
}

/** The engine's first proposal, with Σ Aᵀy and with how far each −y is from its dual cone. */
function run(objective, constraints, onIterate = () => {}) {
  return withModel(objective, constraints, (model) => {
    let result = null;
    const propose = ({ kind, x, ray, duals, multipliers = duals?.multipliers ?? [] }) => {
      const pull = new Float64Array(model.dimension);
      const parts = [...model.rows, ...model.images];
      multipliers.forEach((y, k) => parts[k].A.addTransposeTimes(y, pull));
      const outside = multipliers
        .slice(model.rows.length)
        .map((y, k) => polarDistance(model.images[k].body, y));
      result = {
        kind,
        x: [...(x ?? ray ?? [])],
        y: multipliers.map((y) => [...y]),
        pull: [...pull],
        outside,
      };
      return true;
    };
    const observer = { counts: { objective: 0, gradient: 0, projection: 0 }, onIterate };
    interiorPoint.run({ model, tolerance: 1e-6, observer, propose });
    return result;
  });
}

/** By Moreau's decomposition, the size of y's projection onto the cone. */
function polarDistance({ project, conic: { apex } }, y) {
  const shifted = y.map((value, i) => value + apex[i]);
  project(shifted, shifted);
  return largest([...shifted].map((value, i) => value - apex[i]));
}

/** A slack and a multiplier on the boundaries of a cone and its dual, with a product of 0. */
const COMPLEMENTARY = {
  'second-order-cone': (random) => {
    const tail = range(2 + Math.floor(5 * Math.abs(random())), random);
    const head = Math.hypot(...tail);
    return { s: [head, ...tail], z: [head, ...tail.map((value) => -value)] };
  },
  'rotated-cone': (random) => {
    const [tail, first] = [range(1 + Math.floor(4 * Math.abs(random())), random), Math.exp(random())];
    const second = inner(tail, tail) / (2 * first);
    return { s: [first, second, ...tail], z: [second, first, ...tail.map((value) => -value)] };
  },
  'exponential-cone': (random) => {
    const t = random();
    return { s: [t, 1, Math.exp(t)], z: [-1, t - 1, Math.exp(-t)] };
  },
  'power-cone': (random) => {
    const [a, b, alpha] = [Math.exp(random()), Math.exp(random()), 0.3];
    const mean = a ** alpha * b ** (1 - alpha);
    return { s: [a, b, mean], z: [(alpha * mean) / a, ((1 - alpha) * mean) / b, -1], fields: { alpha } };
  },
  psd: (random) => {
    const [u, w] = [range(3, random), range(3, random)];
    const v = w.map((value, i) => value - (inner(u, w) / inner(u, u)) * u[i]);
    const outer = (a) => range(9, (k) => a[k % 3] * a[Math.floor(k / 3)]);
    return { s: outer(u), z: outer(v), fields: { size: 3 }, mirror: (k) => 3 * (k % 3) + Math.floor(k / 3) };
  },
};

/** Constraints on A·x − b, and a linear cost, for which x is a minimiser. */
function planted(types, x, random) {
  const c = x.map(() => 0);
  const constraints = types.map((type) => {
    const { s, z, fields, mirror = (k) => k } = COMPLEMENTARY[type](random);
    const drawn = s.map(() => x.map(random));
    const A = drawn.map((_, k) => drawn[Math.min(k, mirror(k))]);
    A.forEach((row, i) => row.forEach((value, j) => (c[j] += value * z[i])));
    return { type, A, b: A.map((row, i) => inner(row, x) - s[i]), ...fields };
  });
  return { c, constraints };
}

describe('planted cone programs', () => {
  const types = Object.keys(COMPLEMENTARY);
  const mixes = [...types.map((type) => [type, type, type]), types];

  it.each(mixes.map((mix) => [[...new Set(mix)].join(', '), mix]))('%s', (_, mix) => {
    for (let seed = 0; seed < 10; seed++) {
      const random = seeded(seed);
      const x = range(4, random);
      const { c, constraints } = planted(mix, x, random);
      const curvature = seed % 2;
      const squares = curvature ? [{ type: 'least-squares', b: x }] : [];
      const found = run([linear(c), ...squares], constraints);
      expect(found.kind).toBe('point');
      expect(Math.abs(inner(c, found.x) - inner(c, x)), `seed ${seed}`).toBeLessThan(1e-6);
      expect(
        largest(c.map((cost, j) => cost + curvature * (found.x[j] - x[j]) + found.pull[j])),
      ).toBeLessThan(1e-6);
      if (curvature) expect(largest(x.map((value, j) => value - found.x[j]))).toBeLessThan(2e-5);
      expect(largest(found.outside)).toBeLessThan(1e-9);
    }
  });
});

describe('a matrix of variables', () => {
  const n = 9;
  const diagonal = { type: 'affine', A: range(n, (i) => unit(n * n, i * (n + 1))), b: 1 };
  const cycle = unit(n * n, ...range(n, (i) => i * n + ((i + 1) % n)));
  const psd = { type: 'psd', size: n };

  it('bounds the cut of an odd cycle, with multipliers that balance a cost that is not symmetric', () => {
    const { x, pull, outside } = run([linear(cycle)], [psd, diagonal]);
    expect(inner(cycle, x)).toBeCloseTo(-n * Math.cos(Math.PI / n), 7);
    expect(largest(cycle.map((cost, j) => cost + pull[j]))).toBeLessThan(1e-8);
    expect(largest(outside)).toBeLessThan(1e-9);
  });

  it('gives the whole slope of a mirrored pair to the entry that is bounded', () => {
    const box = { type: 'box', lower: [-0.5], indices: [n] };
    const { x, pull } = run([linear(unit(n * n, 1))], [psd, diagonal, box]);
    expect(x[1]).toBeCloseTo(-0.5, 8);
    expect(pull[1]).toBeCloseTo(-1, 7);
    expect(pull[n]).toBeCloseTo(1, 7);
  });

  it('takes every other cone along into the dual form', () => {
    const onCorner = (fields) => ({ ...fields, indices: [1], A: [[0], [0], [1]] });
    const limits = [
      [{ type: 'second-order-cone', b: [-0.5, -0.3, 0] }, 0.4],
      [{ type: 'power-cone', alpha: 0.25, b: [-1 / 16, -1, 0] }, 0.5],
    ];
    for (const [cone, most] of limits)
      expect(run([linear(unit(n * n, 1))], [psd, diagonal, onCorner(cone)]).x[1]).toBeCloseTo(-most, 7);
    const exponential = onCorner({ type: 'exponential-cone', b: [1, -1, 0] });
    expect(run([linear(unit(n * n, 1))], [psd, diagonal, exponential]).x[1]).toBeCloseTo(Math.exp(-1), 7);
  });

  it('proves that a correlation cannot be 2', () => {
    const { kind, y, pull } = run(
      [linear(cycle)],
      [psd, diagonal, { type: 'affine', A: [unit(n * n, 1)], b: 2 }],
    );
    expect(kind).toBe('farkas');
    expect(largest(pull)).toBeLessThan(1e-12);
    expect(y[0].reduce((total, value) => total + value) + 2 * y[1][0]).toBeLessThan(-1e-3);
  });

  it('finds a ray where the diagonal is free', () => {
    const { kind, x } = run([linear(cycle)], [psd]);
    expect(kind).toBe('ray');
    expect(inner(cycle, x)).toBeLessThan(-1e-3);
  });

  it('is only a block by itself in the estimate, however many entries it has', () => {
    const size = 60;
    const A = { format: 'coo', rows: 1, cols: size * size, row: [0], col: [0], values: [1] };
    const constraints = [
      { type: 'psd', size },
      { type: 'affine', A, b: 1 },
    ];
    expect(withModel([linear(unit(size * size, 0))], constraints, interiorPoint.estimate).bytes).toBeLessThan(
      5e6,
    );
  });
});

it('holds a matrix symmetric whose mirrored entries differ', () => {
  // [[1, x₀ + x₁], [2·x₁, 1]] needs x₀ = x₁, of at most ½.
  const psd = {
    type: 'psd',
    size: 2,
    A: [
      [0, 0],
      [1, 1],
      [0, 2],
      [0, 0],
    ],
    b: [-1, 0, 0, -1],
  };
  const { x, pull } = run([linear([-1, 0])], [psd]);
  expect(largest(x.map((value) => value - 0.5))).toBeLessThan(1e-8);
  expect(largest([pull[0] - 1, pull[1]])).toBeLessThan(1e-8);
});

describe('cones on variables that equations define', () => {
  // The least t with exp(u) <= t, where u = 2·w + 1 and 3·w >= limit.
  const program = (limit, most) => [
    { type: 'exponential-cone', indices: [0, 1, 2] },
    {
      type: 'affine',
      A: [
        [1, 0, 0, -2],
        [0, 1, 0, 0],
      ],
      b: 1,
    },
    {
      type: 'polyhedron',
      A: { format: 'coo', rows: 2, cols: 4, row: [0, 1], col: [3, 2], values: [3, -1] },
      lower: [limit, -most],
    },
  ];

  it('gives every row its multiplier', () => {
    const { x, y, pull } = run([linear(unit(4, 2))], program(1.5, 100));
    expect(largest([x[0] - 2, x[1] - 1, x[2] - Math.exp(2), x[3] - 0.5])).toBeLessThan(1e-6);
    expect(y[1][0]).toBeCloseTo((-2 / 3) * Math.exp(2), 4);
    expect(largest(unit(4, 2).map((cost, j) => cost + pull[j]))).toBeLessThan(1e-7);
  });

  it('proves a narrow conflict', () => {
    const { kind, pull } = run([linear(unit(4, 2))], program(1.5, Math.exp(2) - 1e-4));
    expect(kind).toBe('farkas');
    expect(largest(pull)).toBeLessThan(1e-12);
  });
});

describe('solutions far from the data', () => {
  it('on a second-order cone', () => {
    const rows = {
      type: 'affine',
      A: [
        [1, -1, 0],
        [0, 0, 1],
      ],
      b: [1, 1e4],
    };
    const { x } = run([linear([1, 1, 0])], [{ type: 'second-order-cone' }, rows]);
    expect((x[0] + x[1]) / 1e8).toBeCloseTo(1, 6);
  });

  it('on a semidefinite cone', () => {
    const psd = { type: 'psd', size: 2, A: [[1], [0], [0], [0]], b: [0, -15000, -15000, -1] };
    expect(run([linear([1])], [psd]).x[0] / 2.25e8).toBeCloseTo(1, 7);
  });
});

it('reports iterates within their bounds, and can be interrupted from there', () => {
  const seen = [];
  const stopAtThird = ({ x }) => {
    if (seen.push([...x]) === 3) throw new Interrupted('cancelled');
  };
  const constraints = [{ type: 'box', lower: 0, upper: 1 }, { type: 'second-order-cone' }];
  expect(() => run([{ type: 'least-squares', b: [5, -5, 3] }], constraints, stopAtThird)).toThrow(
    Interrupted,
  );
  expect(seen.flat().every((value) => value >= 0 && value <= 1)).toBe(true);
});
