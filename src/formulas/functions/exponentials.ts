// Exponentials, logarithms and entropies.
import type { Vec } from '../../linalg/types.js';
import {
  classifierFields,
  isUniform,
  matrixFields,
  residualFields,
  weightFields,
} from '../algebra/catalog-fields.js';
import { type Expression, shaped } from '../algebra/expression.js';
import {
  add,
  constants,
  type Form,
  formOf,
  interleave,
  isNearly,
  lengthOf,
  proportion,
  scale,
  negate,
  repeat,
  selectionOf,
  shift,
  subtract,
  sumGroups,
} from '../algebra/form.js';
import type { Atom, Constraints, Terms } from '../atom.js';
import type { Scope } from '../scope.js';
import type { FormulaFunction } from './definition.js';
import { gatherRuns } from './patterns.js';
import { largestOf } from './piecewise.js';
import { addSoftmax } from './softmax.js';

/** y·exp(x/y) ≤ z, where null stands for 1. */
function exponentialCone(
  constraints: Constraints,
  ...parts: [x: Form, y: Form | null, z: Form | null]
): void {
  const n = lengthOf(parts[0]);
  constraints.cone(
    'exponential-cone',
    interleave(
      n,
      parts.map((part) => part ?? constants(n, 1)),
    ),
  );
}

export const exponential: Atom = {
  curvature: 'convex',
  monotonicity: ['increasing'],
  sign: 'nonnegative',
  value: (x) => Math.exp(x[0]),
  term(terms, [x], weights) {
    const scaled = weights.map((weight, i) => weight * Math.exp(x.offset[i]));
    const isInRange = scaled.every((weight) => weight > 1e-100 && weight < 1e100);
    const z = isInRange ? x : terms.constraints.homogeneous(x);
    const counts = new Float64Array(weights.length);
    terms.add({ type: 'poisson', ...matrixFields(z), counts, ...weightFields(isInRange ? scaled : weights) });
  },
  graph: (constraints, [x], t) => exponentialCone(constraints, x, null, t),
};

const logarithm: Atom = {
  curvature: 'concave',
  monotonicity: ['increasing'],
  value: (x) => Math.log(x[0]),
  term: (terms, [x], weights) =>
    terms.add({ type: 'negative-log', ...residualFields(x), ...weightFields(weights) }),
  graph: (constraints, [x], t) => exponentialCone(constraints, t, null, x),
};

const logSumExp: Atom = {
  curvature: 'convex',
  monotonicity: ['increasing'],
  value(x) {
    const largest = largestOf(x);
    return largest + Math.log(x.reduce((sum, entry) => sum + Math.exp(entry - largest), 0));
  },
  term: (terms, [x], weights) =>
    weights.length === 1
      ? terms.add({ type: 'log-sum-exp', ...residualFields(x), weight: weights[0] })
      : addSoftmax(terms, x, weights),
  graph(constraints, [x], t) {
    const shares = constraints.variables(lengthOf(x));
    exponentialCone(constraints, subtract(x, repeat(t, lengthOf(x) / lengthOf(t))), null, shares);
    constraints.nonnegative(shift(negate(sumGroups(shares, lengthOf(t))), 1));
  },
};

const logistic: Atom = {
  curvature: 'convex',
  monotonicity: ['increasing'],
  sign: 'nonnegative',
  value: ([x]) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x))),
  term: (terms, [x], weights) =>
    terms.add({
      type: 'logistic',
      ...classifierFields(terms.constraints.homogeneous(x)),
      ...weightFields(weights),
    }),
  graph: (constraints, [x], t) =>
    logSumExp.graph!(constraints, [interleave(lengthOf(t), [x, constants(lengthOf(t), 0)])], t),
};

const relativeEntropyOf = (x: number, y: number) =>
  x === 0 && y >= 0 ? 0 : x > 0 ? x * Math.log(x / y) : NaN;

/** Adds Σ weights·(x·log(x/y) − x + y), where one of the two is constant. */
function addDivergence(terms: Terms, x: Form, y: Form, weights: Vec): void | false {
  if (!x.linear && x.offset.every((entry) => entry > 0)) {
    const { A, indices } = residualFields(terms.constraints.homogeneous(y));
    return terms.add({ type: 'kl-divergence', A, indices, b: x.offset, ...weightFields(weights) });
  }
  const indices = !x.offset.some(Boolean) && selectionOf(x);
  if (y.linear || !indices || !isUniform(weights) || y.offset.some((entry) => entry <= 0)) return false;
  terms.add({ type: 'entropy', prior: y.offset, indices, weight: weights[0] });
}

const relativeEntropy: Atom = {
  curvature: 'convex',
  monotonicity: ['none', 'decreasing'],
  value: ([x], [y]) => relativeEntropyOf(x, y),
  term: (terms, [x, y], weights) =>
    addDivergence(terms, x, y, weights) ?? terms.addLinear(subtract(x, y), weights),
  graph: (constraints, [x, y], t) => exponentialCone(constraints, negate(t), x, y),
};

const divergence: Atom = {
  curvature: 'convex',
  monotonicity: ['none'],
  sign: 'nonnegative',
  value: ([x], [y]) => relativeEntropyOf(x, y) - x + y,
  term: (terms, [x, y], weights) => addDivergence(terms, x, y, weights),
  graph: (constraints, [x, y], t) => exponentialCone(constraints, subtract(subtract(y, x), t), x, y),
};

const entropy: Atom = {
  curvature: 'concave',
  monotonicity: ['none'],
  value: ([x]) => 0 - relativeEntropyOf(x, 1),
  term: (terms, [x], weights) => relativeEntropy.term!(terms, [x, constants(lengthOf(x), 1)], weights),
  graph: (constraints, [x], t) => exponentialCone(constraints, t, x, null),
};

/** The logarithm of a sum of exponentials is convex, and gets the function that says so. */
function log(scope: Scope, x: Expression): Expression {
  const found = gatherRuns(scope, x, ({ atom, args }) => (atom === exponential ? args[0] : undefined));
  const hasConstant = x.offset.some(Boolean);
  if (!found || (hasConstant && x.offset.includes(0))) return scope.applyToEntries(logarithm, x);
  const exponents = add(found.runs, formOf(null, found.factors.map(Math.log)));
  if (!hasConstant) return scope.apply(logSumExp, [exponents], x.shape);
  const floor = formOf(null, x.offset.map(Math.log));
  if (lengthOf(exponents) > lengthOf(x))
    return scope.apply(logSumExp, [interleave(lengthOf(x), [exponents, floor])], x.shape);
  return shaped(x.shape, add(scope.apply(logistic, [subtract(exponents, floor)], x.shape), floor));
}

/** u·v entry by entry, if v is log(u/c) for constants c: a relative entropy. */
export function timesLogarithm(scope: Scope, u: Form, v: Form): Form | null {
  const { atom, args: [inner] = [] } = scope.soleUse(v) ?? {};
  const c = atom === logarithm && proportion(u, inner);
  if (!c || !c.every((factor, i) => factor !== 0 && isNearly(u.offset[i], factor * inner.offset[i])))
    return null;
  const signs = c.map(Math.sign);
  return scale(
    scope.apply(relativeEntropy, [scale(u, signs), formOf(null, c.map(Math.abs))], [c.length]),
    signs,
  );
}

export const EXPONENTIAL_FUNCTIONS: FormulaFunction[] = [
  {
    signature: 'exp(x)',
    description: 'eˣ, for each entry.',
    curvature: 'convex',
    example: 'exp(x - 1)',
    apply: (call) => call.scope.applyToEntries(exponential, call.array()),
  },
  {
    signature: 'log(x)',
    description: 'The natural logarithm on x > 0, for each entry.',
    curvature: 'concave',
    example: 'log(x + y)',
    apply: (call) => log(call.scope, call.array()),
  },
  {
    signature: 'log1p(x)',
    description: 'log(1 + x), for each entry.',
    curvature: 'concave',
    example: 'log1p(x)',
    apply(call) {
      const x = call.array();
      if (!x.linear)
        return call.scope.applyToEntries({ ...logarithm, value: (entry) => Math.log1p(entry[0]) }, x);
      return log(call.scope, shaped(x.shape, shift(x, 1)));
    },
  },
  {
    signature: 'logistic(x)',
    description: 'log(1 + eˣ), for each entry.',
    curvature: 'convex',
    example: 'logistic(1 - S @ x)',
    apply: (call) => call.scope.applyToEntries(logistic, call.array()),
  },
  {
    signature: 'log_sum_exp(x, axis=None, keepdims=False)',
    description: 'log Σ exp(xᵢ).',
    curvature: 'convex',
    example: 'log_sum_exp(S @ X + y, axis=1)',
    apply: (call) => call.reduce(logSumExp),
  },
  {
    signature: 'entr(x)',
    description: '−x·log x on x ≥ 0, for each entry.',
    curvature: 'concave',
    example: 'entr(x)',
    apply: (call) => call.scope.applyToEntries(entropy, call.array()),
  },
  {
    signature: 'rel_entr(x, y)',
    description: 'x·log(x/y) on x, y ≥ 0, for each entry.',
    curvature: 'convex',
    example: 'rel_entr(x, y)',
    apply: (call) => call.scope.applyToEntries(relativeEntropy, call.array('x'), call.array('y')),
  },
  {
    signature: 'kl_div(x, y)',
    description: 'x·log(x/y) − x + y on x, y ≥ 0, for each entry.',
    curvature: 'convex',
    example: 'kl_div([1, 2, 3], x + 1)',
    apply: (call) => call.scope.applyToEntries(divergence, call.array('x'), call.array('y')),
  },
];
