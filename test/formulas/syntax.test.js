// NumPy's rules. The nearest point to a constant formula is its value.
import { expect, test } from 'vitest';
import { near, solved } from './helpers.js';

const data = {
  v: [1, 2, 3],
  M: [
    [1, 2, 3],
    [4, 5, 6],
  ],
  C: { format: 'coo', rows: 2, cols: 3, row: [0, 1], col: [2, 0], values: [7, -1] },
  k: [2, 0],
  m: [true, false, true],
  σ: 2,
};

const shapeOf = (value) => (Array.isArray(value) ? [value.length, ...shapeOf(value[0])] : []);

const CASES = [
  ['1 + 2 * 3 - 4 / 8', 6.5],
  ['-2 ** 2', -4],
  ['2 ** 3 ** 2 / 2 ^ 8', 2],
  ['2 ** -1 + 1e-1 + .25 # a remark', 0.85],
  ['σ * v', [2, 4, 6]],
  [
    'M * v',
    [
      [1, 4, 9],
      [4, 10, 18],
    ],
  ],
  [
    'M - [[1], [4]]',
    [
      [0, 1, 2],
      [0, 1, 2],
    ],
  ],
  ['M @ v', [14, 32]],
  ['[1, -1] @ M', [-3, -3, -3]],
  ['M @ M[0]', [14, 32]],
  [
    'M @ C.T',
    [
      [21, -1],
      [42, -4],
    ],
  ],
  ['C @ v', [21, -1]],
  ['v[-1]', 3],
  ['v[::-1]', [3, 2, 1]],
  ['v[1:100]', [2, 3]],
  ['v[k]', [3, 1]],
  ['v[m]', [1, 3]],
  [
    'M[:, m] * sum(m)',
    [
      [2, 6],
      [8, 12],
    ],
  ],
  ['M[:, 1]', [2, 5]],
  ['M[1, k]', [6, 4]],
  ['M[[0, 1], k]', [3, 4]],
  [
    'M.T[1:, ::-1]',
    [
      [5, 2],
      [6, 3],
    ],
  ],
  [
    'v[:2, None] * [1, 10]',
    [
      [1, 10],
      [2, 20],
    ],
  ],
  ['M[[[False, True, False], [True, False, False]]]', [2, 4]],
  ['np.sum(M, axis=0)', [5, 7, 9]],
  ['M.mean(axis=-1, keepdims=True)', [[2], [5]]],
  [
    'cumsum(M, axis=1)',
    [
      [1, 3, 6],
      [4, 9, 15],
    ],
  ],
  ['diff(hstack([v, 7]), 2)', [0, 3]],
  [
    'reshape(M, (3, -1))',
    [
      [1, 2],
      [3, 4],
      [5, 6],
    ],
  ],
  ['vec(M, order="F")', [1, 4, 2, 5, 3, 6]],
  [
    'vstack([M[1], v])',
    [
      [4, 5, 6],
      [1, 2, 3],
    ],
  ],
  [
    'hstack([M[:, :1], M[:, 2:]])',
    [
      [1, 3],
      [4, 6],
    ],
  ],
  [
    'diag(v[:2])',
    [
      [1, 0],
      [0, 2],
    ],
  ],
  ['trace(M[:, 1:] @ [[1, 2], [3, 4]])', 45],
  ['sum(M) / M.shape[1] + len(v)', 10],
];

test.each(CASES)('%s', (formula, value) => {
  const model = { variables: { z: shapeOf(value) }, data, minimize: `sum_squares(z - (${formula}\n))` };
  expect(solved(model).values.z).toEqual(near(value));
});

test.each(CASES.filter(([formula]) => !/M.*[*@].*(M|v)|M.*@.*M/.test(formula) && /[vM]/.test(formula)))(
  '%s, with v and M as variables',
  (formula, value) => {
    const { v, M, ...others } = data;
    const model = {
      variables: { z: shapeOf(value), v: [3], M: [2, 3] },
      data: { ...others, v0: v, M0: M },
      minimize: `sum_squares(z - (${formula})) + sum_squares(v - v0) + sum_squares(M - M0)`,
    };
    expect(solved(model).values).toEqual(near({ z: value, v, M }, 4));
  },
);
