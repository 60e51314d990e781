// Certificates are checked here with plain loops, as a user who trusts nothing would.
import { describe, expect, it } from 'vitest';
import { column, dot, list, noise, noiseMatrix } from './engines/support.js';
import { expectClose, run, times } from './helpers.js';

const SEEDS = [1, 2, 3, 4, 5, 6];
const linear = (c) => [{ type: 'linear', c }];

/** Loose rows and a box around a point, and one more row that contradicts a combination of three of them. */
function contradictory(seed) {
  const n = 12;
  const A = noiseMatrix(seed, 20, n).map((row) => row.map((a) => (Math.abs(a) > 0.6 ? a : 0)));
  const upper = times(A, noise(seed, n)).map((value) => value + 1);
  const combined = (v) => -(v[2] + 2 * v[7] + 3 * v[11]);
  A.push(list(n, (j) => combined(column(A, j))));
  upper.push(combined(upper) - 0.5);
  const names = A.map((_, i) => `R${i}`);
  return {
    objective: linear(noise(seed + 100, n)),
    constraints: [
      { type: 'polyhedron', A, upper, names },
      { type: 'box', lower: list(n, () => -5), upper: list(n, () => 5) },
    ],
  };
}

/** The rows and bounds of a conflict, as one polyhedron. */
function alone([{ A }], conflict) {
  const unit = (entry) => A[0].map((_, j) => +(j === entry));
  const signOf = ({ side }) => (side === 'upper' ? 1 : -1);
  return {
    type: 'polyhedron',
    A: conflict.map((each) =>
      (each.kind === 'row' ? A[each.row] : unit(each.row)).map((a) => signOf(each) * a),
    ),
    upper: conflict.map((each) => signOf(each) * each.limit),
  };
}

describe('an infeasible problem', () => {
  it.each(SEEDS)('has a Farkas proof that uses its conflict alone (seed %d)', (seed) => {
    const request = contradictory(seed);
    const [{ A, upper }] = request.constraints;
    const { multipliers, conflict } = run(request).certificate;
    const [y, pushes] = [[...multipliers[0].rows], [...multipliers[1].bounds]];
    const size = Math.max(...y);
    expect(Math.min(...y)).toBeGreaterThanOrEqual(0);
    pushes.forEach((push, j) => expect(Math.abs(dot(column(A, j), y) + push)).toBeLessThan(1e-10 * size));
    expect(dot(y, upper) + 5 * dot(pushes, pushes.map(Math.sign))).toBeLessThan(-1e-6 * size);
    const used = [y, pushes].flatMap((own, k) =>
      own.flatMap((value, i) => (value === 0 ? [] : [`${k}/${i}`])),
    );
    expect(conflict.map(({ constraint, row }) => `${constraint}/${row}`).sort()).toEqual(used.sort());
  });

  it.each(SEEDS)('has a conflict from which nothing can be left out (seed %d)', (seed) => {
    const { objective, constraints } = contradictory(seed);
    const { conflict } = run({ objective, constraints }).certificate;
    for (const omitted of conflict) {
      const rest = alone(
        constraints,
        conflict.filter((other) => other !== omitted),
      );
      const { x } = run({ objective: [{ type: 'least-squares' }], constraints: [rest] });
      times(rest.A, x).forEach((value, i) => expect(value).toBeLessThan(rest.upper[i] + 1e-6));
    }
  });

  const supply = {
    variables: ['north', 'south', 'spare'],
    objective: linear([1, 1, 1]),
    constraints: [
      { type: 'box', lower: [0, 0, 0], upper: [4, 5, 9] },
      {
        type: 'polyhedron',
        A: [
          [0, 1, 1],
          [1, 1, 0],
        ],
        lower: [1, 12],
        names: ['RESERVE', 'DEMAND'],
      },
    ],
  };

  it('names the rows and bounds that conflict', () => {
    const { message, certificate } = run(supply);
    expect(message).toContain('DEMAND >= 12, north <= 4 and south <= 5 cannot hold together');
    expect(certificate.conflict).toEqual([
      { constraint: 1, row: 1, name: 'DEMAND', kind: 'row', side: 'lower', limit: 12 },
      { constraint: 0, row: 0, name: 'north', kind: 'bound', side: 'upper', limit: 4 },
      { constraint: 0, row: 1, name: 'south', kind: 'bound', side: 'upper', limit: 5 },
    ]);
    expect(certificate.relaxed).toBeUndefined();
  });

  it('gives, with relax, the point within the bounds that violates the rows least', () => {
    const { x, violations } = run({ ...supply, relax: true }).certificate.relaxed;
    expectClose([x[0], x[1]], [4, 5]);
    expect(violations).toEqual([{ constraint: 1, row: 1, name: 'DEMAND', violation: expect.closeTo(3, 6) }]);
  });

  it('gives the relaxed point in the variables as posed, beside timestamps and a norm', () => {
    const A = list(6, (i) => [1, 1.7e9 + 60 * i]);
    const b = [0, 1, 2, 7, 4, 5];
    const { certificate } = run({
      objective: [{ type: 'norm', A, b, p: 'inf' }],
      constraints: [{ type: 'affine', A, b }],
      relax: true,
    });
    expectClose(times(A, certificate.relaxed.x), [0, 1, 2, 3, 4, 5], 1e-6);
    expect(certificate.relaxed.violations[0]).toMatchObject({ row: 3, violation: expect.closeTo(4, 5) });
  });

  it('lists two bounds that cross, and says why there is no relaxed point', () => {
    const { certificate, warnings } = run({
      objective: linear([1, 1]),
      constraints: [{ type: 'nonnegative' }, { type: 'box', upper: [1, -1] }],
      relax: true,
    });
    expect(certificate.conflict).toMatchObject([
      { constraint: 0, row: 1, side: 'lower' },
      { constraint: 1, row: 1, side: 'upper' },
    ]);
    expect(warnings.join()).toContain('no point was found even with the linear rows left free');
  });

  it('has a proof in the dual cone where a cone takes part', () => {
    const { certificate, message } = run({
      objective: linear([1, 0, 0]),
      constraints: [{ type: 'second-order-cone' }, { type: 'hyperplane', a: [1, 0.5, 0], b: -1 }],
    });
    const [cone, [y]] = certificate.multipliers.map(({ rows }) => [...rows]);
    expect(y).toBeGreaterThan(0);
    expectClose(cone, [-y, -0.5 * y, 0], 1e-10);
    expect(certificate.conflict).toBeUndefined();
    expect(message).toMatch(/constraints\/0.* and .*constraints\/1/);
  });

  it('names a cap as a whole, not by the rows of its conic form', () => {
    const { certificate, message } = run({
      objective: linear([1, 1]),
      constraints: [
        { type: 'at-most', terms: [{ type: 'l1' }], limit: 1 },
        { type: 'box', lower: [1, 1] },
      ],
    });
    expect(certificate.conflict).toBeUndefined();
    expect(message).toContain('/constraints/0 (at-most) and /constraints/1 (box)');
  });

  it("tells a conflict with the objective's domain in words alone", () => {
    const { certificate, message } = run({
      objective: [{ type: 'entropy' }],
      constraints: [{ type: 'hyperplane', a: [1, 1], b: -1 }],
    });
    expect(certificate.conflict).toBeUndefined();
    expect(message).toContain("x[0] >= 0 of the objective's domain");
  });

  it('keeps its proof when it is cancelled while the conflict is reduced', () => {
    const request = contradictory(1);
    let checks = 0;
    run(request, { isCancelled: () => ++checks < 0 });
    const { outcome, certificate, warnings } = run(request, { isCancelled: () => --checks < 2 });
    expect(outcome).toBe('infeasible');
    expect(certificate.conflict.length).toBeGreaterThan(1);
    expect(warnings.join()).toContain('may hold needless rows');
  });
});

describe('an unbounded problem', () => {
  it.each(SEEDS)('has a feasible point, and a ray that no row or bound stops (seed %d)', (seed) => {
    const n = 8;
    const way = noise(seed, n).map(Math.abs);
    const A = noiseMatrix(seed, 15, n).map((row) => row.map((a) => -Math.sign(dot(row, way)) * a));
    const upper = times(A, noise(seed + 50, n).map(Math.abs));
    const c = way.map((value) => -value);
    const { outcome, certificate } = run({
      objective: linear(c),
      constraints: [{ type: 'polyhedron', A, upper }, { type: 'nonnegative' }],
    });
    expect(outcome).toBe('unbounded');
    const [point, ray] = [[...certificate.point], [...certificate.ray]];
    times(A, point).forEach((value, i) => expect(value).toBeLessThan(upper[i] + 1e-6));
    expect(Math.min(...point, ...ray)).toBeGreaterThanOrEqual(0);
    expect(Math.max(...times(A, ray))).toBeLessThan(1e-10);
    expect(dot(c, ray)).toBeLessThan(-1e-3);
  });
});
