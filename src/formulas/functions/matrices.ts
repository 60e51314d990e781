// Functions of a matrix's eigenvalues or singular values.
import { singularValues } from '../../linalg/factor/svd.js';
import { eigenAbove, eigenvalues } from '../../linalg/square.js';
import type { Vec } from '../../linalg/types.js';
import { withWorkspace } from '../../linalg/workspace.js';
import { spend } from '../algebra/budget.js';
import { residualFields } from '../algebra/catalog-fields.js';
import { type Expression, rearrange, showShape, squareSize } from '../algebra/expression.js';
import { add, type Form, lengthOf, selectionOf, stack, subtract } from '../algebra/form.js';
import { isSymmetric, symmetricPart } from '../algebra/symmetry.js';
import type { Atom } from '../atom.js';
import { refuse } from '../errors.js';
import type { Scope } from '../scope.js';
import type { Call, FormulaFunction } from './definition.js';

function spectrum(x: Vec): Vec {
  const values = new Float64Array(Math.sqrt(x.length));
  spend((x.length * values.length) / 10);
  eigenvalues(values.length, x, values);
  return values;
}

function singularSpectrum([rows, cols]: readonly number[], x: Vec): Vec {
  spend((x.length * Math.min(rows, cols)) / 10);
  return withWorkspace(() => {
    const { values, decompose } = singularValues(rows, cols);
    decompose(x);
    return Float64Array.from(values);
  });
}

/** t·I */
const scaledIdentity = (t: Form, n: number) => rearrange(t, [n, n], (k) => (k % (n + 1) === 0 ? 0 : -1));

/** The catalog's sets hold a matrix symmetric, so rounding in one that already is must not become an equation. */
function symmetricArgument(call: Call, x = call.array()): { form: Form; size: number } {
  const size = squareSize(x, call.name);
  if (isSymmetric(x, call.scope.mirrors)) return { form: selectionOf(x) ? x : symmetricPart(x), size };
  if (!x.linear) refuse(`${call.name} needs a symmetric matrix`);
  call.scope.warn('also constrains its argument to be symmetric');
  return { form: x, size };
}

function largestEigenvalue(call: Call, x: Expression): Expression {
  const { form, size } = symmetricArgument(call, x);
  const atom: Atom = {
    curvature: 'convex',
    monotonicity: ['none'],
    value: (entries) => spectrum(entries)[size - 1],
    graph: (constraints, [X], t) => constraints.cone('psd', subtract(scaledIdentity(t, size), X), { size }),
  };
  return call.scope.apply(atom, [form], []);
}

function logDeterminant(call: Call): Expression {
  const { form, size } = symmetricArgument(call);
  const atom: Atom = {
    curvature: 'concave',
    monotonicity: ['none'],
    value: (entries) => spectrum(entries).reduce((sum, value) => sum + Math.log(value), 0),
    term: (terms, [X], [weight]) =>
      terms.add({ type: 'negative-log-det', size, ...residualFields(X), weight }),
  };
  return call.scope.apply(atom, [form], []);
}

function matrixShape({ shape }: Expression, what: string): number[] {
  return shape.length === 2
    ? [...shape]
    : refuse(`${what} needs a matrix, but the shape is ${showShape(shape)}`);
}

export function largestSingularValue(scope: Scope, x: Expression): Expression {
  const [m, n] = matrixShape(x, 'sigma_max');
  const size = m + n;
  function entryOfBordered(k: number): number {
    const [i, j] = [Math.floor(k / size), k % size].sort((a, b) => a - b);
    return i < m && j >= m ? i * n + j - m : -1;
  }
  const atom: Atom = {
    curvature: 'convex',
    monotonicity: ['none'],
    sign: 'nonnegative',
    value: (entries) => singularSpectrum([m, n], entries)[0],
    // [tI X; Xᵀ tI] ⪰ 0
    graph: (constraints, [X], t) =>
      constraints.cone('psd', add(scaledIdentity(t, size), rearrange(X, [size, size], entryOfBordered)), {
        size,
      }),
  };
  return scope.apply(atom, [x], []);
}

export function nuclearNorm(scope: Scope, x: Expression): Expression {
  const shape = matrixShape(x, 'the nuclear norm');
  const atom: Atom = {
    curvature: 'convex',
    monotonicity: ['none'],
    sign: 'nonnegative',
    value: (entries) => singularSpectrum(shape, entries).reduce((sum, value) => sum + value, 0),
    term: (terms, [X], [weight]) => terms.add({ type: 'nuclear-norm', shape, ...residualFields(X), weight }),
    ball([X], [weight], limit) {
      const { A, b, indices } = residualFields(X);
      return (
        !A &&
        !b && { set: { type: 'nuclear-ball', shape, radius: limit / weight, indices }, rate: 1 / weight }
      );
    },
  };
  return scope.apply(atom, [x], []);
}

function matrixFraction(call: Call): Expression {
  const x = call.array();
  const { form, size: n } = symmetricArgument(call, call.array('P'));
  if (x.shape[0] !== n || lengthOf(x) !== n)
    refuse(`matrix_frac needs a vector of ${n} entries, but the shape is ${showShape(x.shape)}`);
  const size = n + 1;
  /** Of the entries of P, then x, then t. */
  function entryOfBordered(k: number): number {
    const [i, j] = [Math.floor(k / size), k % size];
    return i < n && j < n ? i * n + j : n * n + Math.min(i, j);
  }
  const atom: Atom = {
    curvature: 'convex',
    monotonicity: ['none'],
    sign: 'nonnegative',
    value(entries, P) {
      spend(n ** 3 / 10);
      const [values, vectors] = [new Float64Array(n), new Float64Array(n * n)];
      if (eigenAbove(n, Float64Array.from(P), 0, values, vectors) < n) return NaN;
      const along = (k: number) => entries.reduce((sum, entry, j) => sum + entry * vectors[k * n + j], 0);
      return values.reduce((sum, value, k) => sum + along(k) ** 2 / value, 0);
    },
    // [P x; xᵀ t] ⪰ 0
    graph: (constraints, [v, P], t) =>
      constraints.cone('psd', rearrange(stack([P, v, t]), [size, size], entryOfBordered), { size }),
  };
  return call.scope.apply(atom, [x, form], []);
}

export const MATRIX_FUNCTIONS: FormulaFunction[] = [
  {
    signature: 'matrix_frac(x, P)',
    description: 'xᵀP⁻¹x, for a vector x and a symmetric positive definite P; both may depend on variables.',
    curvature: 'convex',
    example: 'matrix_frac(x, S + diag(y))',
    apply: matrixFraction,
  },
  {
    signature: 'lambda_max(x)',
    description: 'The largest eigenvalue of a symmetric matrix.',
    curvature: 'convex',
    example: 'lambda_max(X + X.T)',
    apply: (call) => largestEigenvalue(call, call.array()),
  },
  {
    signature: 'lambda_min(x)',
    description: 'The smallest eigenvalue of a symmetric matrix.',
    curvature: 'concave',
    example: 'lambda_min(S + diag(x))',
    apply: (call) => call.scope.reflected(-1, [call.array()], (x) => largestEigenvalue(call, x)),
  },
  {
    signature: 'sigma_max(x)',
    description: 'The largest singular value.',
    curvature: 'convex',
    example: 'sigma_max(X[:2])',
    apply: (call) => largestSingularValue(call.scope, call.array()),
  },
  {
    signature: 'log_det(x)',
    description: 'The logarithm of the determinant of a symmetric positive definite matrix.',
    curvature: 'concave',
    example: 'log_det(S + diag(x))',
    apply: logDeterminant,
  },
];
