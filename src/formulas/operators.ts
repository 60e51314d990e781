// Arithmetic on the values of formulas.
import { canonical } from '../catalog/sparse.js';
import { numbers } from './algebra/budget.js';
import { matrixFields } from './algebra/catalog-fields.js';
import {
  constant,
  type Expression,
  matrixConstant,
  matrixOf,
  sameShape,
  shaped,
  sizeOf,
  transpose,
} from './algebra/expression.js';
import {
  add,
  type Form,
  formOf,
  lengthOf,
  proportion,
  rowsOf,
  scale,
  selectionOf,
  subtract,
  sumGroups,
} from './algebra/form.js';
import { applyMatrix, linearProduct, productShape } from './algebra/products.js';
import { addSparse, scaleRows } from './algebra/sparse.js';
import { refuse } from './errors.js';
import { toNumber } from './functions/definition.js';
import { exponential, timesLogarithm } from './functions/exponentials.js';
import { power, square } from './functions/powers.js';
import { quadraticForm, squaresOver } from './functions/quadratics.js';
import type { Scope } from './scope.js';
import type { Operator, Relation } from './syntax/tree.js';

type Operation = (scope: Scope, a: Expression, b: Expression) => Expression;

const PRODUCT_OF_VARIABLES =
  'both factors depend on variables, and such a product is neither convex nor concave in general. ' +
  'Write a quadratic as quad_form(x, P) or sum_squares(…), sqrt(x * y) as geo_mean([x, y]), ' +
  'x ** 0.3 * y ** 0.7 as geo_mean([x, y], [0.3, 0.7]), and x * y >= 1 as x >= inv_pos(y)';

const RATIO_OF_VARIABLES =
  'a ratio of variables is neither convex nor concave in general; quad_over_lin(x, y) is x ** 2 / y on y > 0, and rel_entr(x, y) is x * log(x / y)';

const plus: Operation = (scope, a, b) => {
  if (a.sparse && b.sparse && sameShape(a.shape, b.shape))
    return matrixConstant(addSparse(a.sparse, b.sparse));
  const [left, right] = scope.broadcast([a, b]);
  return shaped(left.shape, add(left, right));
};

export function scaled(x: Expression, factor: number): Expression {
  return x.sparse ? matrixConstant(scaleRows(x.sparse, () => factor)) : shaped(x.shape, scale(x, factor));
}

/** u·v entry by entry, where u = factors·v + a constant. */
function productOfProportional(scope: Scope, u: Form, v: Form): Form | null {
  const factors = proportion(u, v);
  if (!factors) return null;
  const rest = u.offset.map((entry, i) => entry - factors[i] * v.offset[i]);
  return add(scale(scope.apply(square, [v], [lengthOf(v)]), factors), scale(v, rest));
}

/** The products, entry by entry, that are known to be convex or concave. */
const productOfVariables = (scope: Scope, u: Form, v: Form) =>
  productOfProportional(scope, u, v) ??
  productOfProportional(scope, v, u) ??
  timesLogarithm(scope, u, v) ??
  timesLogarithm(scope, v, u);

const isNumber = (x: Expression) => !x.linear && x.shape.length === 0;

export const times: Operation = (scope, a, b) => {
  if (isNumber(a) || isNumber(b)) return isNumber(a) ? scaled(b, a.offset[0]) : scaled(a, b.offset[0]);
  const [u, v] = scope.broadcast([a, b]);
  if (!u.linear || !v.linear) return shaped(u.shape, u.linear ? scale(u, v.offset) : scale(v, u.offset));
  return shaped(u.shape, productOfVariables(scope, u, v) ?? refuse(PRODUCT_OF_VARIABLES));
};

const divide: Operation = (scope, a, b) => {
  if (b.linear) {
    const isPositive = scope.signs(b).every((sign) => sign > 0);
    if (a.linear) {
      const [above, below] = scope.broadcast([a, b]);
      return (isPositive && squaresOver(scope, above, below)) || refuse(RATIO_OF_VARIABLES);
    }
    if (!isPositive) refuse('1 / x is convex only where x > 0; write inv_pos(x), or declare x nonneg');
    return times(scope, a, power(scope, b, -1));
  }
  if (b.offset.includes(0)) refuse('this divides by 0');
  if (a.linear || a.sparse)
    return times(
      scope,
      a,
      constant(
        b.shape,
        b.offset.map((entry) => 1 / entry),
      ),
    );
  return onConstants(scope, a, b, (x, y) => x / y);
};

function onConstants(
  scope: Scope,
  a: Expression,
  b: Expression,
  operate: (x: number, y: number) => number,
): Expression {
  const [{ shape, offset: x }, { offset: y }] = scope.broadcast([a, b]);
  return constant(
    shape,
    numbers(x.length, (i) => operate(x[i], y[i])),
  );
}

const raise: Operation = (scope, a, b) => {
  if (!b.linear) {
    if (a.linear || isNumber(b)) return power(scope, a, toNumber(b, 'the exponent of a variable'));
    return scope.applyToEntries({ ...exponential, value: ([x], [y]) => x ** y }, a, b);
  }
  if (a.linear || a.offset.some((entry) => entry <= 0))
    refuse('a power with a variable exponent needs a constant base above 0');
  return scope.applyToEntries(exponential, times(scope, constant(a.shape, a.offset.map(Math.log)), b));
};

/** u·v, where v is some variables plus a constant and u = M·v + a constant. */
function innerProductAsForm(scope: Scope, u: Form, v: Form): Expression | null {
  const columns = selectionOf(v);
  if (!columns || !scope.isAffine(u) || !scope.isAffine(v)) return null;
  const n = columns.length;
  const placeOf = new Map(Array.from(columns, (column, j) => [column, j]));
  const { A, indices } = matrixFields(u);
  if (!indices.every((column) => placeOf.has(column))) return null;
  const isInOrder = indices.length === n && indices.every((column, j) => column === columns[j]);
  const rows = isInOrder ? null : rowsOf(u);
  const M = rows
    ? canonical({ ...rows, cols: n, indices: rows.indices.map((column) => placeOf.get(column)!) })
    : A;
  const twice = plus(scope, matrixConstant(M), transpose(matrixConstant(M)));
  const form = quadraticForm(scope, v, matrixOf(scaled(twice, 0.5), n));
  const rest = subtract(formOf(null, u.offset), applyMatrix(M, formOf(null, v.offset)));
  return shaped([], add(form, sumGroups(v, 1, rest.offset)));
}

const matrixProduct: Operation = (scope, a, b) => {
  const shape = productShape(a.shape, b.shape);
  if (a.linear && b.linear) {
    if (sizeOf(shape) > 1) refuse(PRODUCT_OF_VARIABLES);
    const entries = productOfVariables(scope, a, b);
    const form = entries
      ? sumGroups(entries, 1)
      : (innerProductAsForm(scope, a, b) ?? innerProductAsForm(scope, b, a));
    return shaped(shape, form ?? refuse(PRODUCT_OF_VARIABLES));
  }
  const [data, x] = a.linear ? [b, a] : [a, b];
  const columns = data === a && x.shape.length === 1 && data.columnNames && selectionOf(x);
  if (columns && !scope.entryNames.has(columns[0])) scope.entryNames.set(columns[0], data.columnNames!);
  const stored = data.sparse?.values.length ?? sizeOf(data.shape);
  const copies = stored / a.shape.at(-1)!;
  const operand = scope.beforeCopying(
    x,
    copies * (x.linear?.values.length ?? 0),
    stored * (sizeOf(x.shape) / a.shape.at(-1)!),
  );
  return a.linear ? linearProduct(operand, b) : linearProduct(a, operand);
};

/** trace(a @ b) with one constant factor, without the entries off the diagonal. */
export function traceOfProduct(scope: Scope, a: Expression, b: Expression): Expression | null {
  if (a.shape.length !== 2 || !sameShape(a.shape, b.shape.toReversed()) || !a.linear === !b.linear)
    return null;
  return shaped([], sumGroups(times(scope, transpose(a), b), 1));
}

export const OPERATIONS: Record<Operator, Operation> = {
  '+': plus,
  '-': (scope, a, b) => plus(scope, a, scaled(b, -1)),
  '*': times,
  '/': divide,
  '@': matrixProduct,
  '**': raise,
};

const TESTS: Partial<Record<Relation, (x: number, y: number) => boolean>> = {
  '==': (x, y) => x === y,
  '!=': (x, y) => x !== y,
  '<=': (x, y) => x <= y,
  '>=': (x, y) => x >= y,
  '<': (x, y) => x < y,
  '>': (x, y) => x > y,
};

/** Within a formula, a comparison of constants is 1 where it holds and 0 elsewhere. */
export function mask(scope: Scope, relation: Relation, a: Expression, b: Expression): Expression {
  const test = TESTS[relation];
  if (!test || a.linear || b.linear)
    refuse('a comparison of variables must be a constraint of its own, under subjectTo');
  return { ...onConstants(scope, a, b, (x, y) => Number(test(x, y))), isMask: true };
}
