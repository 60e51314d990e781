// Requests as Python, R and MATLAB write them, and those that refer to tables with gaps.
import { describe, expect, test } from 'vitest';
import { parseJsonText } from '../../jobs/intake/json-text.js';
import { parseProblem, readDataset, solveRequest } from '../../src/index.js';

const parse = (text) => parseProblem(parseJsonText(text)).problem;
const near = (values) => values.map((value) => expect.closeTo(value, 5));

test.each(
  Object.entries({
    Python:
      '{"objective": [{"type": "logistic", "A": [[1], [2]], "labels": [[true], [false]], "rowWeights": null}], "constraints": [{"type": "polyhedron", "A": [[3]], "lower": [-Infinity], "upper": [4], "indices": [0]}], "stop": null}',
    R: '{"objective": [{"type": ["logistic"], "A": [[1], [2]], "labels": [true, false]}], "constraints": [{"type": ["polyhedron"], "A": [[3]], "lower": ["-Inf"], "upper": [4], "indices": [0]}], "stop": {"tolerance": [1e-6]}}',
    MATLAB:
      '{"objective": {"type": "logistic", "A": [1, 2], "labels": [true, false]}, "constraints": {"type": "polyhedron", "A": 3, "lower": [null], "upper": [4], "indices": 0}, "stop": []}',
  }),
)('JSON from %s', (_, text) => {
  const objective = [{ type: 'logistic', A: [[1], [2]], labels: [1, 0] }];
  const constraints = [{ type: 'polyhedron', A: [[3]], lower: [null], upper: [4], indices: [0] }];
  expect(parse(text)).toEqual(parseProblem({ objective, constraints }).problem);
});

test('a flat matrix beside one right-hand side is a row', () => {
  expect(parse('{"objective": {"type": "least-squares", "A": [1, 2], "b": 3}}').dimension).toBe(2);
});

test('NaN is refused at its place, and strings and syntax errors are left as they are', () => {
  expect(() => parse('{"objective": [{"type": "linear", "c": [1, NaN]}]}')).toThrow(
    /objective\/0\/c\/1 .* NaN/,
  );
  expect(parseJsonText('["NaN \\" Infinity", -Infinity]')).toEqual(['NaN " Infinity', -Infinity]);
  expect(() => parseJsonText('[NaN, Infinity x]')).toThrow(/position 15/);
});

test.each([
  [{ type: 'l2' }, /did you mean "norm"/],
  [{ type: 'l3' }, /the choices are/],
  [{ type: 'squares' }, /the choices are/],
])('the hint for %j means the same', (term, hint) =>
  expect(() => parseProblem({ objective: [term] })).toThrow(hint),
);

const EMPTY = { format: 'csr', rows: 0, cols: 2, indptr: [0], indices: [], values: [] };

test.each([
  [[], [{ type: 'affine', A: [], b: [] }]],
  [[], [{ type: 'polyhedron', A: EMPTY, upper: [] }]],
  [
    [],
    [
      { type: 'affine', A: [], b: [] },
      { type: 'polyhedron', A: [], lower: [] },
      { type: 'halfspace', a: [1, 1], b: 9 },
    ],
  ],
  [
    [
      { type: 'least-squares', A: [], b: [] },
      { type: 'l1', A: EMPTY },
    ],
    [],
  ],
])('a block with no rows changes nothing: %j %j', (terms, sets) => {
  const constraints = [...sets, { type: 'nonnegative' }];
  const result = solveRequest({ objective: [...terms, { type: 'least-squares', b: [1, -2] }], constraints });
  expect([result.outcome, [...result.x]]).toEqual(['optimal', near([1, 0])]);
  expect(result.multipliers).toHaveLength(constraints.length);
});

describe('missing cells', () => {
  // In the whole rows, y = 2x + 1 in the north and 2x + 4 in the south.
  const table = 'x,side,y,note\n1,north,3,\n,east,9,a\n2,south,8,\n3,,1,b\n4,north,NA,c\n5,north,11,\n';
  const datasets = new Map([['t', readDataset(Buffer.from(table))]]);
  const source = { format: 'dataset', id: 't' };
  const A = { ...source, columns: ['x', 'side'], categorical: ['side'], intercept: true };
  const b = { ...source, column: 'y' };
  const solve = (request) => solveRequest({ missing: 'drop', ...request }, { datasets });

  test.each([[{ b }], [{ b, rowWeights: [1, 2, 3, 4, 5, 6] }]])(
    'leave a term with their rows: %j',
    (fields) => {
      const { x, warnings } = solve({ objective: [{ type: 'least-squares', A, ...fields }] });
      expect([...x]).toEqual(near([2, 3, 1]));
      expect(warnings).toEqual([expect.stringMatching(/leaves out 3 rows of 6.*"x", "side", "y"/)]);
    },
  );

  test('each term loses its own rows, also from a matrix given in the request', () => {
    const mean = (column, index) => ({
      type: 'least-squares',
      A: Array(6).fill([1]),
      b: { ...source, column },
      indices: [index],
    });
    expect([...solve({ objective: [mean('x', 0), mean('y', 1)] }).x]).toEqual(near([3, 6.4]));
  });

  test("leave a model's data", () => {
    const model = { variables: { w: [3] }, data: { A, b }, minimize: 'sum_squares(A @ w - b)' };
    expect([...solve({ model }).x].slice(0, 3)).toEqual(near([2, 3, 1]));
  });

  test('dropping is advised only where it works', () => {
    expect(() => solve({ objective: [{ type: 'l1', A, b }], missing: 'refuse' })).toThrow(
      /set "missing": "drop"/,
    );
    expect(() => solve({ objective: [{ type: 'linear', c: b }] })).toThrow(/is missing \("NA"\)$/);
    expect(() => solve({ objective: [{ type: 'l1', A, b: [1, 2, 3] }] })).toThrow(/before any are left out/);
  });
});
