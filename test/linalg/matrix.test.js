import { describe, expect, test } from 'vitest';
import { compress, entryOf, expectClose, KERNELS, randomSource, tabulate, total } from './support.js';

const random = randomSource(2);

/** Each loss as [kernel description, value, slope] of one row. */
function losses(rows) {
  const [b, weights] = [random.values(rows), random.values(rows, 0.7).map(Math.abs)];
  const signs = b.map(Math.sign);
  const logistic = (w) => [
    { kind: 'logistic', signs, weights: w },
    (z, i) => (w?.[i] ?? 1) * Math.log1p(Math.exp(-signs[i] * z)),
    (z, i) => (-(w?.[i] ?? 1) * signs[i]) / (1 + Math.exp(signs[i] * z)),
  ];
  return [
    [{ kind: 'squared', b: null, weights: null }, (z) => (z * z) / 2, (z) => z],
    [
      { kind: 'squared', b, weights },
      (z, i) => (weights[i] * (z - b[i]) ** 2) / 2,
      (z, i) => weights[i] * (z - b[i]),
    ],
    logistic(null),
    logistic(weights),
    [undefined, (z, i) => Math.sin(z + b[i]), (z, i) => Math.cos(z + b[i])],
  ];
}

function expand({ rows, cols, indptr, indices, values }) {
  const dense = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++)
    for (let p = indptr[i]; p < indptr[i + 1]; p++) dense[i * cols + indices[p]] = values[p];
  return dense;
}

/** Checks every operation of A against plain loops over the entries it should have. */
function expectActsAs(A, expected, place) {
  const { rows, cols } = expected;
  const a = entryOf(expected);
  const start = random.values(cols);
  const byRow = (term) => new Float64Array(rows).map((_, i) => total(cols, (j) => term(a(i, j), j)));
  const byColumn = (term) => start.map((value, j) => value - 0.7 * total(rows, (i) => term(a(i, j), i)));
  const written = (out, write) => (write(out), out);
  const perRow = (write) => written(place(new Float64Array(rows).fill(NaN)), write);
  const perColumn = (write) => written(place(start), write);
  expect([A.rows, A.cols]).toEqual([rows, cols]);
  expectClose(expand(A.toSparse()), expected.values);

  for (const density of [1, 0.03]) {
    const [x, u] = [place(random.values(cols, density)), place(random.values(rows, density))];
    expectClose(
      perRow((out) => A.times(x, out)),
      byRow((v, j) => v * x[j]),
    );
    expectClose(
      perColumn((out) => A.addTransposeTimes(u, out, -0.7)),
      byColumn((v, i) => v * u[i]),
    );
  }
  const [x, u] = [place(random.values(cols)), place(random.values(rows))];
  expectClose(
    perRow((out) => A.absTimes(x, out)),
    byRow((v, j) => Math.abs(v * x[j])),
  );
  expectClose(
    perRow((out) => A.rowSquares(x, out)),
    byRow((v, j) => v * v * x[j]),
  );
  expectClose(
    perRow((out) => A.rowSquares(null, out)),
    byRow((v) => v * v),
  );
  expectClose(
    perColumn((out) => A.addAbsTransposeTimes(u, out, -0.7)),
    byColumn((v, i) => Math.abs(v * u[i])),
  );
  expectClose(
    perColumn((out) => A.addColumnSquares(u, out, -0.7)),
    byColumn((v, i) => v * v * u[i]),
  );
  expectClose(
    perColumn((out) => A.addColumnSquares(null, out, -0.7)),
    byColumn((v) => v * v),
  );
  if (rows === cols)
    expectClose(
      perColumn((out) => A.addDiagonal(out, 2)),
      start.map((v, j) => v + 2 * a(j, j)),
    );

  const image = byRow((v, j) => v * x[j]);
  for (const [kernel, valueAt, slopeAt] of losses(rows)) {
    const evaluateRows = (z, slope, from, to) => {
      for (let i = from; i < to; i++) slope[i] = slopeAt(z[i], i);
      return total(to - from, (k) => valueAt(z[from + k], from + k));
    };
    const [z, slope, out] = [place(u), place(u), place(start)];
    const slopes = image.map(slopeAt);
    expectClose(
      A.addLossGradient({ kernel, evaluateRows }, x, z, slope, out, -0.7),
      total(rows, (i) => valueAt(image[i], i)),
      1e-10,
    );
    expectClose(z, image);
    expectClose(slope, slopes);
    expectClose(
      out,
      byColumn((v, i) => v * slopes[i]),
      1e-10,
    );
  }
}

describe.each(KERNELS)('%s matrices', (_, la) => {
  // prettier-ignore
  const SHAPES = [[0, 0], [0, 3], [3, 0], [1, 1], [7, 7], [18, 5], [3, 257], [13, 258], [1031, 70], [270, 259], [17, 4099]];

  test.each(SHAPES)('dense %i×%i', (rows, cols) =>
    la.withWorkspace(() => {
      const data = random.dense(rows, cols);
      const before = data.values.slice();
      expectActsAs(la.matrixFrom(data), data, la.copyOf);
      expectClose(data.values, before, 0);
    }),
  );

  test.each([
    [0, 0, 1],
    [4, 0, 1],
    [9, 9, 0],
    [40, 40, 0.03],
    [1500, 101, 0.5],
    [6, 66_000, 0.7],
    [35, 66_000, 0.13],
  ])('sparse %i×%i of density %d', (rows, cols, density) =>
    la.withWorkspace(() => {
      const data = random.dense(rows, cols, density);
      expectActsAs(la.matrixFrom(compress(data)), data, la.copyOf);
    }),
  );

  test('a matrix works outside a workspace, on ordinary arrays', () => {
    const data = random.dense(9, 6, 0.5);
    for (const stored of [data, compress(data)]) expectActsAs(la.matrixFrom(stored), data, (v) => v.slice());
  });

  test('a loss of our own is taken in several blocks of rows', () =>
    la.withWorkspace(() => {
      const A = la.matrixFrom(tabulate(1100, 1000, () => 1));
      const evaluateRows = (z, slope, from, to) => (slope.fill(2, from, to), to - from);
      const out = la.vector(1000);
      expect(
        A.addLossGradient({ evaluateRows }, la.filled(1000, 1), la.vector(1100), la.vector(1100), out),
      ).toBe(1100);
      expect(new Set(out)).toEqual(new Set([2200]));
    }));

  const data = random.dense(11, 6, 0.6);
  const columns = random.distinct(6, 11);
  const spread = (source, at, n) =>
    tabulate(source.rows, n, (i, j) => (at.includes(j) ? entryOf(source)(i, at.indexOf(j)) : 0));
  const unit = tabulate(6, 6, (i, j) => Number(i === j));

  describe.each([
    ['dense', () => la.matrixFrom(data), data],
    ['sparse', () => la.matrixFrom(compress(data)), data],
    ['the identity', () => la.identity(6), unit],
    ['a selection', () => la.embed(la.identity(6), columns, 11), spread(unit, columns, 11)],
    ['embedded dense', () => la.embed(la.matrixFrom(data), columns, 11), spread(data, columns, 11)],
    [
      'embedded sparse',
      () => la.embed(la.matrixFrom(compress(data)), columns, 11),
      spread(data, columns, 11),
    ],
  ])('derived from %s', (_, make, source) => {
    const { rows, cols } = source;
    const a = entryOf(source);
    const [someRows, someColumns, wider] = [
      Int32Array.of(4, 0, 4, 2),
      random.distinct(4, cols),
      random.distinct(cols, 15),
    ];
    const S = random.dense(5, rows, 0.3);
    const blocks = (i, j) => (i % 3 === j % 3 ? a(Math.floor(i / 3), Math.floor(j / 3)) : 0);

    test.each([
      ['itself', (A) => A, source],
      ['embed', (A) => la.embed(A, wider, 15), spread(source, wider, 15)],
      ['transpose', la.transpose, tabulate(cols, rows, (i, j) => a(j, i))],
      ['kroneckerIdentity', (A) => la.kroneckerIdentity(A, 3), tabulate(3 * rows, 3 * cols, blocks)],
      [
        'product',
        (A) => la.product(la.matrixFrom(compress(S)), A),
        tabulate(5, cols, (i, j) => total(rows, (k) => entryOf(S)(i, k) * a(k, j))),
      ],
      ['selectRows', (A) => la.selectRows(A, someRows), tabulate(4, cols, (i, j) => a(someRows[i], j))],
      [
        'selectColumns',
        (A) => la.selectColumns(A, someColumns),
        tabulate(rows, 4, (i, j) => a(i, someColumns[j])),
      ],
    ])('%s', (_, derive, expected) =>
      la.withWorkspace(() => expectActsAs(derive(make()), expected, la.copyOf)),
    );
  });

  test('embedding keeps a selection and dense storage visible', () => {
    expect(la.embed(la.identity(6), columns, 11).selection).toEqual(columns);
    expect(la.embed(la.matrixFrom(data), columns, 11).dense).toEqual({ data, columns });
  });

  test.each([0, 1, 7, 202])('kernel losses of %i rows can be evaluated without a matrix', (rows) => {
    const [z, slope] = [random.values(rows), la.vector(rows)];
    for (const [kernel, valueAt, slopeAt] of losses(rows).filter(([kernel]) => kernel)) {
      expectClose(
        la.evaluateKernelLoss(kernel, z, slope),
        total(rows, (i) => valueAt(z[i], i)),
      );
      expectClose(slope, z.map(slopeAt));
    }
  });

  test('the logistic loss keeps its relative accuracy at any margin', () => {
    const margins = [0, 1e-300, 0.88, 0.89, 36, 700, 1e300, ...random.values(200).map((v) => 40 * v)];
    const A = la.matrixFrom(tabulate(1, 1, () => 1));
    const loss = { kernel: { kind: 'logistic', signs: Float64Array.of(1), weights: null } };
    const [z, slope] = [la.vector(1), la.vector(1)];
    for (const m of margins.flatMap((margin) => [margin, -margin])) {
      const value = A.addLossGradient(loss, Float64Array.of(m), z, slope, la.vector(1));
      const expected = Math.max(-m, 0) + Math.log1p(Math.exp(-Math.abs(m)));
      expect(Math.abs(value - expected)).toBeLessThanOrEqual(1e-15 * expected);
      expect(Math.abs(slope[0] + 1 / (1 + Math.exp(m)))).toBeLessThanOrEqual(1e-15 / (1 + Math.exp(m)));
    }
    expect(A.addLossGradient(loss, Float64Array.of(NaN), z, slope, la.vector(1))).toBeNaN();
  });

  test.each([2, 3, 10])('softmax over %i classes keeps its relative accuracy at any scores', (K) => {
    const rows = 131;
    const z = random.values(rows * K).map((value, p) => value * [1, 40, 300][Math.floor(p / K) % 3]);
    const labels = new Float64Array(rows).map((_, i) => i % K);
    const weights = random.values(rows, 0.8).map(Math.abs);
    const [slope, p] = [la.vector(rows * K), la.vector(rows * K)];
    const kernel = la.softmaxKernel(K, labels, weights);
    const odds = (i, own) => total(K, (k) => (k === own ? 0 : Math.exp(z[i * K + k] - z[i * K + own])));
    expectClose(
      kernel.evaluate(z, slope),
      total(rows, (i) => weights[i] * Math.log1p(odds(i, labels[i]))),
    );
    kernel.probabilities(z, p);
    z.forEach((_, at) => {
      const [i, k] = [Math.floor(at / K), at % K];
      const chance = 1 / (1 + odds(i, k));
      const expected = weights[i] * chance * (k === labels[i] ? -odds(i, k) : 1);
      expect(Math.abs(p[at] - chance)).toBeLessThanOrEqual(1e-12 * chance);
      expect(Math.abs(slope[at] - expected)).toBeLessThanOrEqual(1e-12 * Math.abs(expected));
    });
    expect(kernel.evaluate(z.fill(NaN, 1, 2), slope)).toBeNaN();
  });

  test('the norm bound is above the norm and near it', () => {
    const difference = (n) => compress(tabulate(n - 1, n, (i, j) => Number(j === i + 1) - Number(j === i)));
    const hadamard = tabulate(64, 32, (i, j) => (-1) ** (i & j).toString(2).replaceAll('0', '').length);
    const cases = [
      [la.matrixFrom(difference(1600)), 2 * Math.cos(Math.PI / 3200)],
      [la.matrixFrom(hadamard), 8],
      [la.transpose(la.matrixFrom(compress(hadamard))), 8],
      [la.matrixFrom(tabulate(3, 12, () => 1)), 6],
      [la.matrixFrom(tabulate(3, 12, () => 1e-200)), 6e-200],
      [la.selectRows(la.identity(3), Int32Array.of(1, 1, 0, 1, 1)), 2],
      [la.matrixFrom(tabulate(2, 2, () => 0)), 0],
    ];
    for (const [A, norm] of cases) {
      expect(la.spectralNormBound(A)).toBeGreaterThanOrEqual(norm);
      expect(la.spectralNormBound(A)).toBeLessThanOrEqual(1.03 * norm);
    }
  });

  test('bad sizes and indices are refused before a kernel sees them', () => {
    expect(() => la.matrixFrom({ ...data, rows: 12 })).toThrow('Expected an array of 72 entries');
    expect(() => la.matrixFrom({ ...compress(data), cols: 5 })).toThrow('Index 5 is outside 0 to 4');
    expect(() => la.matrixFrom(data).times(la.vector(6), la.vector(10))).toThrow('11 entries, got 10');
  });
});
