import { symmetrise } from '../../catalog/symmetry.js';
import { checkSemidefinite, COARSE_ROUNDING } from '../../linalg/factor/semidefinite.js';
import { eigenAbove } from '../../linalg/square.js';
import type { MatrixData } from '../../linalg/types.js';
import { numbers, spend } from '../algebra/budget.js';
import {
  type Expression,
  matrixConstant,
  matrixOf,
  shaped,
  showShape,
  sizeOf,
  squareSize,
} from '../algebra/expression.js';
import {
  type Form,
  formOf,
  interleave,
  lengthOf,
  scale,
  selectionOf,
  splitSigns,
  sumGroups,
  withOffset,
} from '../algebra/form.js';
import { applyMatrix, linearProduct } from '../algebra/products.js';
import type { Atom } from '../atom.js';
import { refuse } from '../errors.js';
import type { Scope } from '../scope.js';
import type { Call, FormulaFunction } from './definition.js';
import { rootsOfSquares, sumOfSquares } from './powers.js';

const INDEFINITE =
  'the matrix of this quadratic form is not semidefinite, so the form is neither convex nor concave';

function diagonalOf(P: MatrixData): Float64Array {
  if (P.format === 'dense') return numbers(P.rows, (i) => P.values[i * (P.rows + 1)]);
  return numbers(P.rows, (i) => {
    const k = P.indices.subarray(P.indptr[i], P.indptr[i + 1]).indexOf(i);
    return k < 0 ? 0 : P.values[P.indptr[i] + k];
  });
}

/** An F with FᵀF = P. Scaling the diagonal to 1 first keeps the variables' units from mattering. */
function factorOf(P: MatrixData): MatrixData {
  const n = P.rows;
  spend(n ** 3 / 10);
  if (checkSemidefinite(P, Infinity, COARSE_ROUNDING) === 'no') refuse(INDEFINITE);
  const roots = diagonalOf(P).map((entry) => Math.sqrt(entry) || 1);
  const scaled = matrixConstant(P).offset.map((entry, k) => entry / roots[k % n] / roots[Math.floor(k / n)]);
  const [values, vectors] = [numbers(n), numbers(n * n)];
  const rows = eigenAbove(n, scaled, n * Number.EPSILON, values, vectors);
  const factor = numbers(rows * n, (k) => Math.sqrt(values[Math.floor(k / n)]) * vectors[k] * roots[k % n]);
  return { format: 'dense', rows, cols: n, values: factor };
}

/** The catalog tests that Q is semidefinite. */
function quadratic(Q: MatrixData): Atom {
  const times = (x: Float64Array) => applyMatrix(Q, formOf(null, x)).offset;
  return {
    curvature: 'convex',
    monotonicity: ['none'],
    sign: 'nonnegative',
    value: (x) => times(x).reduce((sum, entry, i) => sum + entry * x[i], 0),
    term(terms, [x], [weight]) {
      const { signs, unsigned } = splitSigns(x);
      const r = signs.every((sign) => sign < 0) ? unsigned : x;
      const own = selectionOf(r);
      terms.add({
        type: 'quadratic',
        Q,
        indices: own ?? terms.constraints.variablesFor(r),
        weight: 2 * weight,
      });
      if (!own || !r.offset.some(Boolean)) return;
      // (v + o)ᵀQ(v + o) = vᵀQv + 2(Qo)ᵀ(v + o/2)
      const halfway = withOffset(
        r,
        r.offset.map((entry) => entry / 2),
      );
      terms.addLinear(
        halfway,
        times(r.offset).map((entry) => 2 * weight * entry),
      );
    },
    root: ([x]) => applyMatrix(factorOf(Q), x),
  };
}

/** xᵀPx for a symmetric P. */
export function quadraticForm(scope: Scope, x: Form, P: MatrixData): Expression {
  const diagonal = diagonalOf(P);
  if (!P.values.some(Boolean)) return shaped([], formOf(null, numbers(1)));
  if (!x.linear || diagonal.every((entry) => entry >= 0)) return scope.apply(quadratic(P), [x], []);
  if (diagonal.some((entry) => entry > 0)) refuse(INDEFINITE);
  const opposite = quadratic({ ...P, values: P.values.map((entry) => -entry) });
  return scope.reflected(-1, [shaped([lengthOf(x)], x)], (r) => scope.apply(opposite, [r], []));
}

function quadForm(call: Call): Expression {
  const [x, P] = [call.array('x'), call.array('P')];
  const n = sizeOf(P.shape) === 1 ? 1 : squareSize(P, 'quad_form');
  if (sizeOf(x.shape) !== n || (x.shape.length === 2 && !x.shape.includes(1))) {
    refuse(
      `quad_form needs a vector of ${n} entries for a matrix of the shape ${showShape(P.shape)}, but the shape is ${showShape(x.shape)}`,
    );
  }
  if (P.linear) {
    if (x.linear) refuse('x and P of quad_form cannot both depend on variables');
    return shaped([], sumGroups(linearProduct(shaped([n, n], P), shaped([n], x)), 1, x.offset));
  }
  const Q = symmetrise(matrixOf(P, n));
  if ('format' in Q) return quadraticForm(call.scope, x, Q);
  const { row, col, value, mirrored } = Q;
  return refuse(
    `P of quad_form is not symmetric: P[${row}, ${col}] is ${value} but P[${col}, ${row}] is ${mirrored}`,
  );
}

const quadraticOverLinear: Atom = {
  curvature: 'convex',
  monotonicity: ['magnitude', 'decreasing'],
  sign: 'nonnegative',
  value: (x, [y]) => (y > 0 ? x.reduce((sum, entry) => sum + entry * entry, 0) / y : NaN),
  graph(constraints, [x, y], t) {
    const groups = lengthOf(t);
    constraints.cone('rotated-cone', interleave(groups, [t, scale(y, 0.5), x]), {
      sizes: 2 + lengthOf(x) / groups,
    });
  },
};

/** a / y, if each entry of a is a sum of squares. */
export function squaresOver(scope: Scope, a: Expression, y: Expression): Expression | null {
  const roots = rootsOfSquares(scope, a);
  return roots && scope.apply(quadraticOverLinear, [roots, y], a.shape);
}

function quadOverLin(call: Call): Expression {
  const [x, y] = [call.array('x'), call.array('y')];
  if (lengthOf(y) !== 1)
    refuse(`y of quad_over_lin must be one number, but has the shape ${showShape(y.shape)}`);
  if (y.linear) return call.scope.apply(quadraticOverLinear, [x, y], []);
  if (!(y.offset[0] > 0)) refuse(`y of quad_over_lin must be greater than 0, but is ${y.offset[0]}`);
  return shaped([], scale(sumOfSquares(call.scope, x, []), 1 / y.offset[0]));
}

export const QUADRATIC_FUNCTIONS: FormulaFunction[] = [
  {
    signature: 'sum_squares(x, axis=None, keepdims=False)',
    description: 'The sum of the squares of the entries.',
    curvature: 'convex',
    example: 'sum_squares(S @ x - y)',
    apply(call) {
      const { form, shape } = call.runs();
      return sumOfSquares(call.scope, form, shape);
    },
  },
  {
    signature: 'quad_form(x, P)',
    description:
      'xᵀPx, for a constant symmetric P that is positive semidefinite; concave if it is negative semidefinite.',
    curvature: 'convex',
    example: 'quad_form(x - y, S)',
    apply: quadForm,
  },
  {
    signature: 'quad_over_lin(x, y)',
    description: 'The sum of the squares of x, divided by the number y > 0.',
    curvature: 'convex',
    example: 'quad_over_lin(x, y[0])',
    apply: quadOverLin,
  },
];
