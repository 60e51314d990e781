// Comparisons, and the atoms that they and the objective leave as variables, as sets.
import type { Vec } from '../../linalg/types.js';
import { numbers } from '../algebra/budget.js';
import {
  areDistinct,
  type Form,
  isNearly,
  lengthOf,
  negate,
  rowsOf,
  scale,
  selectionOf,
  slice,
  subtract,
  withOffset,
} from '../algebra/form.js';
import { isSymmetric, symmetricPart } from '../algebra/symmetry.js';
import type { Comparison } from '../check.js';
import type { AtomColumns } from '../scope.js';
import type { Link } from '../types.js';
import type { Limits } from './linear-set.js';
import { directShare, type Program, type Share } from './program.js';
import { argumentsOf, resultsForm, splitResults, TermSum } from './sum.js';

interface Rows extends Limits {
  form: Form;
  shares: Share[];
}

const KINDS = {
  '==': 'equation',
  '<=': 'inequality',
  '>=': 'inequality',
  '>>': 'semidefinite',
  '<<': 'semidefinite',
} as const;

/** a − b, where constants that agree up to rounding cancel. */
function difference(a: Form, b: Form): Form {
  const form = subtract(a, b);
  const [left, right] = [a.offset, b.offset];
  return withOffset(
    form,
    form.offset.map((value, i) =>
      left[i] === right[i] || (Number.isFinite(value) && isNearly(left[i], right[i])) ? 0 : value,
    ),
  );
}

/** Lowers the comparisons of one constraint. */
export function lowerConstraint(program: Program, comparisons: Comparison[]): Link[] {
  const linear: Rows[] = [];
  const links = comparisons.map((comparison) => {
    const { relation, left, right, origin } = comparison;
    const link: Link = { kind: KINDS[relation], shape: [...left.shape], ties: [] };
    const [smaller, larger] = relation.startsWith('>') ? [right, left] : [left, right];
    program.origin = origin;
    if (link.kind === 'semidefinite') lowerSemidefinite(program, difference(larger, smaller), link);
    else if ([left, right].every((side) => program.scope.isAffine(side)))
      linear.push(rowsOfComparison(comparison, link));
    else lowerConvex(program, difference(smaller, larger), link);
    return link;
  });
  for (const { form, shares, ...limits } of asRange(linear)) program.rows(form, limits, shares);
  return links;
}

/** Keeps the side with the variables as it is, so that its data is not copied. */
function rowsOfComparison({ relation, left, right }: Comparison, link: Link): Rows {
  const side = left.linear ? 1 : -1;
  const form = side > 0 ? difference(left, right) : difference(right, left);
  const limit = form.offset.map((value) => 0 - value);
  const open = (value: number): Vec => numbers(limit.length).fill(value);
  const direction = relation === '>=' ? -side : side;
  return {
    form,
    lower: relation === '==' || direction < 0 ? limit : open(-Infinity),
    upper: relation === '==' || direction > 0 ? limit : open(Infinity),
    shares: [directShare(link, limit.length, direction)],
  };
}

/** a ≤ e ≤ b is one set, unless its limits cross, which the catalog would refuse rather than call infeasible. */
function asRange(parts: Rows[]): Rows[] {
  const [a, b] = parts;
  const isRange =
    parts.length === 2 && a.form.linear === b.form.linear && lengthOf(a.form) === lengthOf(b.form);
  if (
    !isRange ||
    parts.some(({ shares }) => shares[0].link.kind === 'equation') ||
    a.shares[0].factors[0] === b.shares[0].factors[0]
  )
    return parts;
  const lower = a.lower.map((limit, i) => Math.max(limit, b.lower[i]));
  const upper = a.upper.map((limit, i) => Math.min(limit, b.upper[i]));
  if (lower.some((limit, i) => limit > upper[i])) return parts;
  return [{ form: a.form, lower, upper, shares: [...a.shares, ...b.shares] }];
}

function lowerSemidefinite(program: Program, matrix: Form, link: Link): void {
  const { scope } = program;
  const isPlain = isSymmetric(matrix, scope.mirrors);
  scope.origin = program.origin;
  if (!isPlain) scope.warn('is not symmetric, so only its symmetric part is constrained');
  const r = isPlain && selectionOf(matrix) ? matrix : symmetricPart(matrix);
  program.cone('psd', r, { size: link.shape[0] }, [directShare(link, lengthOf(r), -1)]);
}

/** g ≤ 0, by the first that fits: a ball, the atom's own graph, a limit on terms, or rows on added variables. */
function lowerConvex(program: Program, g: Form, link: Link): void {
  const count = lengthOf(g);
  if (g.offset.every((value) => value === -Infinity)) return;
  const { results, rest } = splitResults(program.scope, g);
  if (results.length === 1) {
    const [{ run, which, coefficients }] = results;
    const { ball, graph, needsOwnVariable } = run.use.atom;
    const limit = -rest.offset[0];
    const found =
      count === 1 && !rest.linear && limit > 0 && ball?.(argumentsOf(run, which), coefficients, limit);
    if (found) return program.add(found.set, 'price', [directShare(link, 1, found.rate)]);
    const [all, others] = [rowsOf(g).indptr, rowsOf(rest).indptr];
    if (
      graph &&
      !needsOwnVariable &&
      all.every((start, i) => start - others[i] === i) &&
      areDistinct(which)
    ) {
      const reciprocals = coefficients.map((coefficient) => 1 / coefficient);
      return program.withProbes(link, count, (p) =>
        graph(program, argumentsOf(run, which), scale(subtract(p, rest), reciprocals)),
      );
    }
  }
  const sum = count === 1 ? new TermSum(program).addConvex(g) : null;
  if (sum && !sum.isLinear) return program.add(sum.atMostZero(), 'price', [directShare(link, 1, 1)]);
  const limits = { lower: numbers(count).fill(-Infinity), upper: g.offset.map((value) => 0 - value) };
  program.rows(g, limits, [directShare(link, count, 1)]);
}

/** Makes each result of an atom that is in use a bound on its value. That may put earlier atoms to use. */
export function boundResults(program: Program, run: AtomColumns): void {
  const which = program.usedIn(run);
  if (which.length === 0) return;
  program.origin = run.origin;
  const { atom } = run.use;
  const t = resultsForm(run, which);
  if (atom.graph) return atom.graph(program, argumentsOf(run, which), t);
  for (let k = 0; k < which.length; k++) {
    const sum = new TermSum(program);
    const one = Float64Array.of(1);
    atom.term!(sum, argumentsOf(run, which.subarray(k, k + 1)), one);
    sum.addLinear(atom.curvature === 'convex' ? negate(slice(t, k, k + 1)) : slice(t, k, k + 1), one);
    program.add(sum.atMostZero());
  }
}
