// Powers of entries, and the geometric mean.
import { numbers } from '../algebra/budget.js';
import { classifierFields, evenFields, isUniform, weightFields } from '../algebra/catalog-fields.js';
import { constant, type Expression, shaped, showShape, sizeOf } from '../algebra/expression.js';
import {
  constants,
  type Form,
  formOf,
  interleave,
  lengthOf,
  pick,
  scale,
  slice,
  stack,
  sumGroups,
} from '../algebra/form.js';
import type { Atom, Constraints } from '../atom.js';
import { refuse } from '../errors.js';
import type { Scope } from '../scope.js';
import type { Call, FormulaFunction } from './definition.js';
import { euclidean, euclideanBall } from './norms.js';
import { gatherRuns } from './patterns.js';
import { absolute, isMargin, maximum } from './piecewise.js';

/** |z| ≤ x^alpha·y^(1 − alpha). Even weights need only the rotated cone. */
function boundByMean(constraints: Constraints, x: Form, y: Form, z: Form, alpha: number): void {
  const n = lengthOf(z);
  if (alpha === 0.5) constraints.cone('rotated-cone', interleave(n, [x, scale(y, 0.5), z]), { sizes: 3 });
  else constraints.cone('power-cone', interleave(n, [x, y, z]), { alpha });
}

const onesLike = (t: Form) => constants(lengthOf(t), 1);

/** |x|ᵖ, for p > 1. */
function magnitudePower(p: number): Atom {
  return {
    curvature: 'convex',
    monotonicity: ['magnitude'],
    sign: 'nonnegative',
    value: (x) => Math.abs(x[0]) ** p,
    term: (terms, [x], weights) =>
      terms.add({ type: 'power-loss', p, ...evenFields(x), ...weightFields(weights, p) }),
    graph: (constraints, [x], t) => boundByMean(constraints, t, onesLike(t), x, 1 / p),
  };
}

export const square: Atom = {
  ...magnitudePower(2),
  term: (terms, [x], weights) =>
    terms.add({ type: 'least-squares', ...evenFields(x), ...weightFields(weights, 2) }),
  ball([x], weights, limit) {
    const [r, weight] = isUniform(weights) ? [x, weights[0]] : [scale(x, weights.map(Math.sqrt)), 1];
    const radius = Math.sqrt(limit / weight);
    return { set: euclideanBall(r, radius), rate: radius / (2 * limit) };
  },
  root: ([x]) => x,
};

/** xᵖ on x ≥ 0, for p > 1. */
function oneSidedPower(p: number): Atom {
  const { term, graph } = magnitudePower(p);
  return {
    curvature: 'convex',
    monotonicity: ['increasing'],
    sign: 'nonnegative',
    value: (x) => (x[0] < 0 ? NaN : x[0] ** p),
    term: (terms, args, weights) => (terms.constraints.nonnegative(args[0]), term!(terms, args, weights)),
    graph: (constraints, args, t) => (constraints.nonnegative(args[0]), graph!(constraints, args, t)),
  };
}

/** xᵖ on x ≥ 0, for 0 < p < 1. */
const fractionalPower = (p: number): Atom => ({
  curvature: 'concave',
  monotonicity: ['increasing'],
  sign: 'nonnegative',
  value: (x) => x[0] ** p,
  graph: (constraints, [x], t) => boundByMean(constraints, x, onesLike(t), t, p),
  needsOwnVariable: true,
});

/** xᵖ on x > 0, for p < 0. */
const negativePower = (p: number): Atom => ({
  curvature: 'convex',
  monotonicity: ['decreasing'],
  sign: 'nonnegative',
  value: (x) => (x[0] > 0 ? x[0] ** p : NaN),
  graph: (constraints, [x], t) => boundByMean(constraints, t, x, onesLike(t), 1 / (1 - p)),
});

/** max(0, r)², for a margin r. */
const squaredHinge: Atom = {
  curvature: 'convex',
  monotonicity: ['increasing'],
  sign: 'nonnegative',
  value: (r) => Math.max(0, r[0]) ** 2,
  term: (terms, [r], weights) =>
    terms.add({ type: 'squared-hinge', ...classifierFields(r), ...weightFields(weights, 2) }),
  graph(constraints, [r], t) {
    const above = constraints.variables(lengthOf(t));
    maximum.graph!(constraints, [r], above);
    square.graph!(constraints, [above], t);
  },
};

/** ‖x‖₂ᵖ, for p > 1. */
const normPower = (p: number): Atom => ({
  curvature: 'convex',
  monotonicity: ['magnitude'],
  sign: 'nonnegative',
  value: (x) => euclidean.value(x) ** p,
  term: (terms, [x], [weight]) => terms.add({ type: 'norm-power', p, ...evenFields(x), weight: p * weight }),
});

export function sumOfSquares(scope: Scope, x: Form, shape: readonly number[]): Expression {
  return shaped(shape, sumGroups(scope.apply(square, [x], [lengthOf(x)]), sizeOf(shape)));
}

/** A power above 1 of |·|, a norm or a hinge is a term of its own. */
function powerOfAtom(scope: Scope, x: Expression, p: number): Expression | null {
  const { atom, args: [inner, other, ...rest] = [] } = scope.soleUse(x) ?? {};
  if (atom === absolute) return scope.apply(p === 2 ? square : magnitudePower(p), [inner], x.shape);
  if (atom === euclidean && p === 2) return sumOfSquares(scope, inner, x.shape);
  if (atom === euclidean && lengthOf(x) === 1) return scope.apply(normPower(p), [inner], x.shape);
  const isHinge =
    atom === maximum && other && !other.linear && !other.offset.some(Boolean) && rest.length === 0;
  return isHinge && p === 2 && isMargin(inner) ? scope.apply(squaredHinge, [inner], x.shape) : null;
}

/** A run r for each entry of x, with that entry = ‖r‖², if x is made of squares. */
export function rootsOfSquares(scope: Scope, x: Form): Form | null {
  const found = gatherRuns(scope, x, ({ atom, args }) => atom.root?.(args));
  if (!found) return null;
  const r = scale(found.runs, found.factors.map(Math.sqrt));
  return x.offset.some(Boolean) ? interleave(lengthOf(x), [r, formOf(null, x.offset.map(Math.sqrt))]) : r;
}

export function power(scope: Scope, x: Expression, p: number): Expression {
  if (!Number.isFinite(p)) refuse(`an exponent must be finite, but is ${p}`);
  if (p === 0) return constant(x.shape, numbers(lengthOf(x)).fill(1));
  if (p === 1) return x;
  if (!x.linear) return scope.applyToEntries({ ...absolute, value: (entry) => entry[0] ** p }, x);
  if (p < 0) return scope.applyToEntries(negativePower(p), x);
  const roots = p === 0.5 && rootsOfSquares(scope, x);
  if (roots) return scope.apply(euclidean, [roots], x.shape);
  if (p < 1) return scope.applyToEntries(fractionalPower(p), x);
  const isEven = p % 2 === 0 || scope.signs(x).every((sign) => sign > 0);
  return (
    powerOfAtom(scope, x, p) ??
    scope.applyToEntries(p === 2 ? square : isEven ? magnitudePower(p) : oneSidedPower(p), x)
  );
}

function geometricMean(call: Call): Expression {
  const x = call.array();
  const given = call.value('p') === null ? constants(lengthOf(x), 1) : call.array('p');
  if (
    given.linear ||
    lengthOf(given) !== lengthOf(x) ||
    given.offset.some((w) => !(w >= 0 && w < Infinity)) ||
    !given.offset.some(Boolean)
  ) {
    refuse(
      `p of geo_mean must be constant weights of at least 0 for the shape ${showShape(x.shape)}, not all 0`,
    );
  }
  const counted = Int32Array.from(given.offset.keys()).filter((k) => given.offset[k] > 0);
  const weights = pick(given, counted).offset;
  const n = weights.length;
  let total = 0;
  const totals = weights.map((weight) => (total += weight));
  const atom: Atom = {
    curvature: 'concave',
    monotonicity: ['increasing'],
    sign: 'nonnegative',
    value: (entries) =>
      Math.exp(entries.reduce((sum, entry, k) => sum + weights[k] * Math.log(entry), 0) / total),
    // The mean of the first k + 1 entries is a weighted mean of the last and the mean of those before.
    graph(constraints, [entries], t) {
      if (n === 1) return boundByMean(constraints, entries, entries, t, 0.5);
      const between = n > 2 ? [constraints.variables(n - 2)] : [];
      const parts = [stack([slice(entries, 0, 1), ...between]), slice(entries, 1, n), stack([...between, t])];
      const alpha = numbers(n - 1, (k) => totals[k] / totals[k + 1]);
      constraints.cone('power-cone', interleave(n - 1, parts), { alpha });
    },
    needsOwnVariable: true,
  };
  return call.scope.apply(atom, [pick(x, counted)], []);
}

export const POWER_FUNCTIONS: FormulaFunction[] = [
  {
    signature: 'square(x)',
    description: 'x², for each entry.',
    curvature: 'convex',
    example: 'square(x - y)',
    apply: (call) => power(call.scope, call.array(), 2),
  },
  {
    signature: 'sqrt(x)',
    description: '√x on x ≥ 0, for each entry.',
    curvature: 'concave',
    example: 'sqrt(x + y)',
    apply: (call) => power(call.scope, call.array(), 0.5),
  },
  {
    signature: 'power(x, p)',
    description:
      'xᵖ, for each entry; the same as x ** p. Concave for 0 < p < 1. It keeps x ≥ 0 unless p is 1, 2, 4, 6, …',
    curvature: 'convex',
    example: 'power(x, 1.5)',
    apply: (call) => power(call.scope, call.array(), call.number('p')),
  },
  {
    signature: 'inv_pos(x)',
    description: '1/x on x > 0, for each entry.',
    curvature: 'convex',
    example: 'inv_pos(x)',
    apply: (call) => call.scope.applyToEntries(negativePower(-1), call.array()),
  },
  {
    signature: 'geo_mean(x, p=None)',
    description: 'The geometric mean of the entries, on x ≥ 0, with the weights p.',
    curvature: 'concave',
    example: 'geo_mean(x, [1, 2, 3])',
    apply: geometricMean,
  },
];
