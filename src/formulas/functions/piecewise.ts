// Piecewise linear functions, and Huber's.
import type { Vec } from '../../linalg/types.js';
import {
  classifierFields,
  evenFields,
  isUniform,
  residualFields,
  weightFields,
} from '../algebra/catalog-fields.js';
import { type Expression, scalar } from '../algebra/expression.js';
import {
  add,
  constants,
  type Form,
  interleave,
  isNearly,
  lengthOf,
  proportion,
  repeat,
  scale,
  selectionOf,
  splitSigns,
  subtract,
} from '../algebra/form.js';
import type { Atom, Constraints, Terms } from '../atom.js';
import { refuse } from '../errors.js';
import { type Call, type FormulaFunction, toExpression } from './definition.js';

export const largestOf = (run: Vec) => run.reduce((most, value) => Math.max(most, value), -Infinity);

/** |x| ≤ t, for every entry of each run of x. */
export function boundMagnitudes(constraints: Constraints, x: Form, t: Form): void {
  const bound = repeat(t, lengthOf(x) / lengthOf(t));
  constraints.nonnegative(subtract(bound, x));
  constraints.nonnegative(add(bound, x));
}

export const absolute: Atom = {
  curvature: 'convex',
  monotonicity: ['magnitude'],
  sign: 'nonnegative',
  value: (x) => Math.abs(x[0]),
  term: (terms, [x], weights) => terms.add({ type: 'l1', ...evenFields(x), ...weightFields(weights) }),
  graph: (constraints, [x], t) => boundMagnitudes(constraints, x, t),
  ball([x], weights, limit) {
    const { A, b, indices } = evenFields(x);
    if (A || !isUniform(weights)) return false;
    return { set: { type: 'l1-ball', radius: limit / weights[0], center: b, indices }, rate: 1 / weights[0] };
  },
};

/** max(0, r) is a hinge loss. */
export const isMargin = (r: Form) =>
  r.offset.every((value) => value === 1) && !selectionOf(splitSigns(r).unsigned);

/** The κ < 0 with b = κ·a, if there is one. */
function opposingFactor(a: Form, b: Form): number | null {
  const factors = proportion(b, a);
  const factor = factors?.[0] ?? 0;
  const fits =
    factor < 0 &&
    factors!.every((own, i) => isNearly(own, factor) && isNearly(b.offset[i], factor * a.offset[i]));
  return fits ? factor : null;
}

function addLargerOfTwo(terms: Terms, a: Form, b: Form, weights: Vec): void {
  const factor = b.linear && opposingFactor(a, b);
  if (factor) {
    const level = factor / (factor - 1);
    return terms.add({ type: 'quantile', level, ...residualFields(a), ...weightFields(weights, 1 - factor) });
  }
  const excess = subtract(a, b);
  terms.addLinear(b, weights);
  if (!b.linear && isMargin(excess))
    return terms.add({ type: 'hinge', ...classifierFields(excess), ...weightFields(weights) });
  // max(0, r) = (r + |r|)/2
  const halves = weights.map((weight) => weight / 2);
  terms.addLinear(excess, halves);
  absolute.term!(terms, [excess], halves);
}

export const maximum: Atom = {
  curvature: 'convex',
  monotonicity: ['increasing'],
  sign: 'largest',
  value: (...runs) => runs.reduce((most, run) => Math.max(most, largestOf(run)), -Infinity),
  term(terms, args, weights) {
    const [a, b] = args;
    if (args.length === 2)
      return a.linear ? addLargerOfTwo(terms, a, b, weights) : addLargerOfTwo(terms, b, a, weights);
    return weights.length === 1 && sumOfLargest(1).term!(terms, [interleave(1, args)], weights);
  },
  graph(constraints, args, t) {
    for (const x of args) constraints.nonnegative(subtract(repeat(t, lengthOf(x) / lengthOf(t)), x));
  },
};

function sumOfLargest(count: number): Atom {
  return {
    curvature: 'convex',
    monotonicity: ['increasing'],
    value: (x) =>
      x
        .toSorted()
        .reverse()
        .reduce((sum, value, k) => sum + Math.max(0, Math.min(1, count - k)) * value, 0),
    term: (terms, [x], [weight]) => terms.add({ type: 'sum-largest', count, ...residualFields(x), weight }),
  };
}

function largestEntries(call: Call, x: Expression): Expression {
  const k = call.number('k');
  if (!(k > 0)) refuse(`k of ${call.name} must be greater than 0, but is ${k}`);
  const atom = sumOfLargest(Math.min(k, lengthOf(x)));
  const isNonnegative = call.scope.signs(x).every((sign) => sign > 0);
  return call.scope.apply(isNonnegative ? { ...atom, sign: 'nonnegative' } : atom, [x], []);
}

function huber(M: number): Atom {
  if (!(M > 0 && M < Infinity)) refuse(`M of huber must be greater than 0 and finite, but is ${M}`);
  return {
    curvature: 'convex',
    monotonicity: ['magnitude'],
    sign: 'nonnegative',
    value: ([x]) => (Math.abs(x) <= M ? x * x : M * (2 * Math.abs(x) - M)),
    term: (terms, [x], weights) =>
      terms.add({ type: 'huber', threshold: M, ...evenFields(x), ...weightFields(weights, 2) }),
    // The least u² + 2M·|x − u|.
    graph(constraints, [x], t) {
      const n = lengthOf(t);
      const [u, excess] = [constraints.variables(n), constraints.variables(n)];
      boundMagnitudes(constraints, subtract(x, u), excess);
      constraints.cone(
        'rotated-cone',
        interleave(n, [subtract(t, scale(excess, 2 * M)), constants(n, 0.5), u]),
        { sizes: 3 },
      );
    },
  };
}

const compared = (call: Call) => [call.array('x'), call.array('y'), ...call.more.map(toExpression)];

export const PIECEWISE_FUNCTIONS: FormulaFunction[] = [
  {
    signature: 'abs(x)',
    description: '|x|, for each entry.',
    curvature: 'convex',
    example: 'abs(x - y)',
    apply: (call) => call.scope.applyToEntries(absolute, call.array()),
  },
  {
    signature: 'pos(x)',
    description: 'max(x, 0), for each entry.',
    curvature: 'convex',
    example: 'pos(1 - S @ x)',
    apply: (call) => call.scope.applyToEntries(maximum, call.array(), scalar(0)),
  },
  {
    signature: 'neg(x)',
    description: 'max(−x, 0), for each entry.',
    curvature: 'convex',
    example: 'neg(x - y)',
    apply: (call) =>
      call.scope.reflected(1, [call.array()], (x) => call.scope.applyToEntries(maximum, x, scalar(0))),
  },
  {
    signature: 'maximum(x, y, ...)',
    description: 'The largest of the arguments, for each entry.',
    curvature: 'convex',
    example: 'maximum(x, y, 1)',
    apply: (call) => call.scope.applyToEntries(maximum, ...compared(call)),
  },
  {
    signature: 'minimum(x, y, ...)',
    description: 'The smallest of the arguments, for each entry.',
    curvature: 'concave',
    example: 'minimum(x, y)',
    apply: (call) =>
      call.scope.reflected(-1, compared(call), (...args) => call.scope.applyToEntries(maximum, ...args)),
  },
  {
    signature: 'max(x, axis=None, keepdims=False)',
    description: 'The largest entry.',
    curvature: 'convex',
    example: 'max(X, axis=1)',
    apply: (call) => call.reduce(maximum),
  },
  {
    signature: 'min(x, axis=None, keepdims=False)',
    description: 'The smallest entry.',
    curvature: 'concave',
    example: 'min(x)',
    apply: (call) => call.scope.reflected(-1, [call.array()], (x) => call.reduce(maximum, x)),
  },
  {
    signature: 'sum_largest(x, k)',
    description: 'The sum of the k largest entries; a fraction takes that part of the next.',
    curvature: 'convex',
    example: 'sum_largest(x, 1.5)',
    apply: (call) => largestEntries(call, call.array()),
  },
  {
    signature: 'sum_smallest(x, k)',
    description: 'The sum of the k smallest entries.',
    curvature: 'concave',
    example: 'sum_smallest(x, 2)',
    apply: (call) => call.scope.reflected(-1, [call.array()], (x) => largestEntries(call, x)),
  },
  {
    signature: 'huber(x, M=1)',
    description: 'x² where |x| ≤ M, else 2M|x| − M², for each entry.',
    curvature: 'convex',
    example: 'huber(x - y, 0.3)',
    apply: (call) => call.scope.applyToEntries(huber(call.number('M', 1)), call.array()),
  },
];
