// Functions that make, rearrange or add up arrays.
import { numbers, positions } from '../algebra/budget.js';
import {
  constant,
  type Expression,
  matrixConstant,
  rearrange,
  type Shape,
  shaped,
  showShape,
  sizeOf,
  squareSize,
  transpose,
} from '../algebra/expression.js';
import { lengthOf, scale, subtract, sumGroups } from '../algebra/form.js';
import { linearProduct, mapAlong } from '../algebra/products.js';
import { allocate, regular } from '../algebra/sparse.js';
import { refuse } from '../errors.js';
import type { Scope } from '../scope.js';
import { type Call, type FormulaFunction, toExpression, toInteger, type Value } from './definition.js';

/** Written out, running sums grow with the square of the length; longer ones get variables of their own. */
const LONGEST_WRITTEN_CUMSUM = 64;

function sum(call: Call): Expression {
  const x = call.array();
  const axis = call.axis();
  const { form, shape } = call.runs(x);
  if (!x.sparse) return shaped(shape, sumGroups(form, sizeOf(shape)));
  const byRow = axis === 0 ? transpose(x) : x;
  const sums = linearProduct(byRow, constant([byRow.shape[1]], numbers(byRow.shape[1]).fill(1)));
  return shaped(shape, sumGroups(sums, sizeOf(shape)));
}

export function difference(x: Expression, axis: number): Expression {
  const n = x.shape[axis] ?? 1;
  if (n < 2) refuse(`the shape ${showShape(x.shape)} is too short for differences along axis ${axis}`);
  const column = (k: number) => (k + 1) >> 1;
  return mapAlong(
    x,
    axis,
    regular(n - 1, n, 2, column, (k) => (k % 2 ? 1 : -1)),
  );
}

function cumulativeSum(scope: Scope, x: Expression, axis: number): Expression {
  const n = x.shape[axis] ?? 1;
  if (n === 1) return x;
  const stride = axis === 0 ? (x.shape[1] ?? 1) : 1;
  const before = (k: number) => (Math.floor(k / stride) % n === 0 ? -1 : k - stride);
  if (!x.linear) {
    const sums = numbers(lengthOf(x));
    x.offset.forEach((value, k) => (sums[k] = value + (before(k) < 0 ? 0 : sums[before(k)])));
    return constant(x.shape, sums);
  }
  if (n > LONGEST_WRITTEN_CUMSUM && scope.isAffine(x)) {
    const sums = scope.variables(lengthOf(x), scope.signs(x).every((sign) => sign > 0) ? 1 : 0);
    scope.define(subtract(subtract(sums, rearrange(sums, x.shape, before)), x));
    return shaped(x.shape, sums);
  }
  const triangle = allocate(n, n, (n * (n + 1)) / 2);
  triangle.values.fill(1);
  for (let i = 0, next = 0; i < n; triangle.indptr[++i] = next)
    for (let j = 0; j <= i; j++) triangle.indices[next++] = j;
  return mapAlong(x, axis, triangle);
}

function diagonal(x: Expression): Expression {
  if (x.shape.length === 2 && !(x.shape.includes(1) && sizeOf(x.shape) > 1)) {
    const n = squareSize(x, 'diag');
    return rearrange(x, [n], (i) => i * (n + 1));
  }
  const n = lengthOf(x);
  if (x.linear) return rearrange(x, [n, n], (k) => (k % (n + 1) === 0 ? k / (n + 1) : -1));
  return matrixConstant(
    regular(
      n,
      n,
      1,
      (i) => i,
      (i) => x.offset[i],
    ),
  );
}

function shapeOf(values: Value[]): number[] {
  const lengths = values.flat().flatMap((value) =>
    Array.from(toExpression(value).offset.subarray(0, 3), (_, k) =>
      toInteger(
        rearrange(toExpression(value), [], () => k),
        'a length',
      ),
    ),
  );
  if (lengths.some((length) => length < -1)) refuse(`${showShape(lengths)} is not a shape`);
  return lengths;
}

function reshape(call: Call, asked: Shape): Expression {
  const [x, order] = [call.array(), call.value('order') ?? 'C'];
  const size = sizeOf(x.shape);
  const shape = asked.map((length) => (length === -1 ? size / -sizeOf(asked) : length));
  if (sizeOf(shape) !== size || !shape.every((length) => Number.isInteger(length) && length > 0)) {
    refuse(
      `the ${size} entries of the shape ${showShape(x.shape)} do not fill the shape ${showShape(asked)}`,
    );
  }
  if (order !== 'C' && order !== 'F') refuse('order must be "C" (row by row) or "F" (column by column)');
  return order === 'C' ? shaped(shape, x) : transpose(shaped(shape.toReversed(), transpose(x)));
}

function filled(call: Call, value: number): Expression {
  const shape = shapeOf([call.value('shape'), ...call.more]);
  if (shape.includes(-1)) refuse(`${showShape(shape)} is not a shape`);
  return constant(shape, numbers(sizeOf(shape)).fill(value));
}

export const affine = (
  signature: string,
  description: string,
  example: string,
  apply: FormulaFunction['apply'],
): FormulaFunction => ({ signature, description, curvature: 'affine', example, apply });

const fixed: typeof affine = (...row) => ({ ...affine(...row), curvature: 'constant' });

export const ARRAY_FUNCTIONS = [
  affine('sum(x, axis=None, keepdims=False)', 'The sum of the entries.', 'sum(X, axis=0)', sum),
  affine('mean(x, axis=None, keepdims=False)', 'The mean of the entries.', 'mean(X, axis=1)', (call) => {
    const sums = sum(call);
    return shaped(sums.shape, scale(sums, sizeOf(sums.shape) / sizeOf(call.array().shape)));
  }),
  affine('cumsum(x, axis=0)', 'Running sums.', 'cumsum(X, axis=1)', (call) =>
    cumulativeSum(call.scope, call.array(), call.axis(0)!),
  ),
  affine('diff(x, k=1, axis=0)', 'The kth differences of neighbours.', 'diff(x, 2)', (call) => {
    const [k, axis] = [call.integer('k', 1), call.axis(0)!];
    if (k < 0) refuse(`k of diff must be at least 0, but is ${k}`);
    let x = call.array();
    for (let step = 0; step < k; step++) x = difference(x, axis);
    return x;
  }),
  affine('trace(x)', 'The sum of the diagonal.', 'trace(S @ X)', (call) => {
    squareSize(call.array(), 'trace');
    return shaped([], sumGroups(diagonal(call.array()), 1));
  }),
  affine(
    'diag(x)',
    "A matrix's diagonal, or the matrix with a vector on its diagonal.",
    'diag(x) + diag(X)',
    (call) => diagonal(call.array()),
  ),
  affine(
    'reshape(x, shape, order="C")',
    'The same entries in another shape, row by row; one length may be −1.',
    'reshape(X, (1, -1))',
    (call) => reshape(call, shapeOf([call.value('shape')])),
  ),
  affine('vec(x, order="C")', 'The entries as a vector, row by row.', 'vec(X)', (call) =>
    reshape(call, [-1]),
  ),
  affine('transpose(x)', 'The same as x.T.', 'transpose(X)', (call) => transpose(call.array())),
  fixed('ones(shape, ...)', 'An array of ones.', 'ones(3) @ x', (call) => filled(call, 1)),
  fixed('zeros(shape, ...)', 'An array of zeros.', 'hstack([zeros(2), x])', (call) => filled(call, 0)),
  fixed('eye(n)', 'The identity matrix.', 'X - eye(3)', (call) =>
    diagonal(constant([Math.max(0, call.integer('n'))], numbers(Math.max(0, call.integer('n'))).fill(1))),
  ),
  fixed(
    'arange(start, stop=None)',
    'The whole numbers from 0 or start, up to but not including the stop.',
    'arange(3) @ x',
    (call) => {
      const [from, to] = call.value('stop')
        ? [call.integer('start'), call.integer('stop')]
        : [0, call.integer('start')];
      const count = Math.max(0, to - from);
      return constant(
        [count],
        Float64Array.from(positions(count), (k) => from + k),
      );
    },
  ),
  fixed('len(x)', 'The length of the first axis.', 'x / len(x)', (call) =>
    constant([], Float64Array.of(call.array().shape[0] ?? 1)),
  ),
];
