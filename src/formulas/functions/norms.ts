import type { Vec } from '../../linalg/types.js';
import { evenFields, isUniform } from '../algebra/catalog-fields.js';
import { type Expression, sameShape, shaped, showShape, sizeOf, transpose } from '../algebra/expression.js';
import { type Form, formOf, interleave, lengthOf, repeat, scale, sumGroups } from '../algebra/form.js';
import { subscript } from '../algebra/indexing.js';
import type { Atom, Piece } from '../atom.js';
import { refuse } from '../errors.js';
import type { Scope } from '../scope.js';
import { difference } from './arrays.js';
import { type Call, type FormulaFunction, toExpression } from './definition.js';
import { largestSingularValue, nuclearNorm } from './matrices.js';
import { absolute, boundMagnitudes, largestOf, maximum } from './piecewise.js';

function normOf(x: Vec, p: number): number {
  const largest = largestOf(x.map(Math.abs));
  if (p === Infinity || largest === 0) return largest;
  return largest * x.reduce((sum, value) => sum + Math.abs(value / largest) ** p, 0) ** (1 / p);
}

function vectorNorm(p: number): Atom {
  return {
    curvature: 'convex',
    monotonicity: ['magnitude'],
    sign: 'nonnegative',
    value: (x) => normOf(x, p),
    term(terms, [x], weights) {
      const width = lengthOf(x) / weights.length;
      const isPlain = isUniform(weights);
      const r = isPlain ? x : scale(x, repeat(formOf(null, weights), width).offset);
      const sizes = weights.length > 1 ? width : undefined;
      terms.add({
        type: 'norm',
        p: p === Infinity ? 'inf' : p,
        sizes,
        ...evenFields(r),
        weight: isPlain ? weights[0] : 1,
      });
    },
  };
}

/** ‖r‖₂ ≤ radius */
export function euclideanBall(r: Form, radius: number): Piece {
  const { A, b, indices } = evenFields(r);
  return A ? { type: 'ellipsoid', A, b, radius, indices } : { type: 'ball', center: b, radius, indices };
}

export const euclidean: Atom = {
  ...vectorNorm(2),
  graph(constraints, [x], t) {
    const groups = lengthOf(t);
    const sizes = groups > 1 ? 1 + lengthOf(x) / groups : undefined;
    constraints.cone('second-order-cone', interleave(groups, [t, x]), { sizes });
  },
  ball: ([x], weights, limit) =>
    weights.length === 1 && { set: euclideanBall(x, limit / weights[0]), rate: 1 / weights[0] },
};

const largestMagnitude: Atom = {
  ...vectorNorm(Infinity),
  graph: (constraints, [x], t) => boundMagnitudes(constraints, x, t),
};

function entryNorm(call: Call, p: number): Expression {
  if (p === 2 || p === Infinity) return call.reduce(p === 2 ? euclidean : largestMagnitude);
  if (!(p >= 1)) {
    const advice =
      p === 0 ? '; the count of nonzeros is not convex, and norm(x, 1) is its usual stand-in' : '';
    refuse(`p of norm must be at least 1, but is ${p}${advice}`);
  }
  if (p > 1) return call.reduce(vectorNorm(p));
  const { form, shape } = call.runs(call.scope.applyToEntries(absolute, call.array()));
  return shaped(shape, sumGroups(form, sizeOf(shape)));
}

function norm(call: Call): Expression {
  const { scope } = call;
  const [x, order] = [call.array(), call.value('p')];
  if (order === 'fro') return entryNorm(call, 2);
  if (order === 'nuc') return nuclearNorm(scope, x);
  if (typeof order === 'string' && order.toLowerCase() !== 'inf') {
    refuse(`p of norm must be a number, "inf", "fro" or "nuc", but is "${order}"`);
  }
  const p = typeof order === 'string' ? Infinity : call.number('p', 2);
  if (x.shape.length < 2 || call.axis() !== null) return entryNorm(call, p);
  if (p === 2) return x.shape.includes(1) ? entryNorm(call, 2) : largestSingularValue(scope, x);
  if (p !== 1 && p !== Infinity)
    refuse(`a matrix has no norm with p = ${p}; give an axis, or use norm(vec(X), p)`);
  // The largest sum of magnitudes in a column (p = 1) or in a row.
  const magnitudes = scope.applyToEntries(absolute, p === 1 ? transpose(x) : x);
  const sums = sumGroups(magnitudes, magnitudes.shape[0]);
  return lengthOf(sums) === 1 ? shaped([], sums) : scope.apply(maximum, [sums], []);
}

function totalVariation(scope: Scope, channels: Expression[]): Expression {
  const [x] = channels;
  if (x.shape.length < 2 && channels.length === 1) {
    return shaped([], sumGroups(scope.applyToEntries(absolute, difference(x, 0)), 1));
  }
  const misfit = channels.find(({ shape }) => shape.length < 2 || !sameShape(shape, x.shape));
  if (misfit)
    refuse(
      `the channels of tv must be matrices of one shape, but one has the shape ${showShape(misfit.shape)}`,
    );
  const steps = channels.flatMap((channel) => [
    subscript(difference(channel, 0), [{}, { to: -1 }]),
    subscript(difference(channel, 1), [{ to: -1 }]),
  ]);
  const pixels = lengthOf(steps[0]);
  return shaped([], sumGroups(scope.apply(euclidean, [interleave(pixels, steps)], [pixels]), 1));
}

export const NORM_FUNCTIONS: FormulaFunction[] = [
  {
    signature: 'norm(x, p=2, axis=None, keepdims=False)',
    description:
      'The p-norm, for p ≥ 1 or "inf". Of a matrix with no axis: the operator norm for p = 1, 2 or "inf", or "fro" or "nuc".',
    curvature: 'convex',
    example: 'norm(X, 3, axis=0)',
    apply: norm,
  },
  {
    signature: 'norm1(x, axis=None, keepdims=False)',
    description: 'The sum of the magnitudes of the entries.',
    curvature: 'convex',
    example: 'norm1(x - y)',
    apply: (call) => entryNorm(call, 1),
  },
  {
    signature: 'norm2(x, axis=None, keepdims=False)',
    description: 'The square root of the sum of the squares of the entries.',
    curvature: 'convex',
    example: 'norm2(X, axis=1)',
    apply: (call) => entryNorm(call, 2),
  },
  {
    signature: 'norm_inf(x, axis=None, keepdims=False)',
    description: 'The largest magnitude of an entry.',
    curvature: 'convex',
    example: 'norm_inf(x - y)',
    apply: (call) => entryNorm(call, Infinity),
  },
  {
    signature: 'tv(x, ...)',
    description:
      'Total variation: Σ|xᵢ₊₁ − xᵢ| of a vector; of images, the length of the gradient, summed over all but the last row and column.',
    curvature: 'convex',
    example: 'tv(X)',
    apply: (call) => totalVariation(call.scope, [call.array(), ...call.more.map(toExpression)]),
  },
];
